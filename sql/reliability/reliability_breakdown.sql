-- One row per territory or pool, year, basis, dimension and label. Every part is divided by the
-- customers of the whole territory, so the parts add up.
with years as (
    select
        served_years.territory,
        served_years.is_pool,
        served_years.year,
        served_years.customers_served,
        bool_or(members.is_partial_year) as is_partial_year
    from served_years
    inner join territory_members using (territory)
    inner join reliability_indices as members
        on member = members.territory and served_years.year = members.year
    where has_indices
    group by all
),

judged_years as (
    select distinct
        territory,
        year,
        true as has_threshold
    from published_days
    where major_event_threshold_min is not null
),

major_days as (
    select
        territory,
        day as major_day,
        is_major_event_day
    from published_days
    where is_major_event_day
),

bases (basis, drops_major_days, drops_supply_loss) as (
    values
    ('all', false, false),
    ('without_major_days', true, false),
    ('without_supply_loss', false, true),
    ('without_both', true, true)
),

counted as (
    select
        * replace (if(is_class and is_major_event_day, 'major_event', label) as label),
        (
            not (drops_major_days and is_major_event_day is not null)
            and not (drops_supply_loss and is_supply_loss)
        )::int as weight
    from labelled_totals
    inner join territory_members using (member)
    left join major_days using (territory, major_day)
    left join judged_years using (territory, year)
    cross join bases
    where
        (has_threshold or not drops_major_days)
        and (getvariable('settings.reliability.supply_causes') != '[]' or not drops_supply_loss)
        -- A dimension of the user's own that is called class takes the place of ours.
        and not (is_class and json_exists(getvariable('settings.dimensions'), '$.class'))
),

totals as (
    select
        territory,
        year,
        basis,
        dimension,
        label,
        sum(weight * outages) as outage_count,
        exact_sum(weight * customers_interrupted) as customers_interrupted,
        exact_sum(weight * customer_minutes) as customer_minutes,
        exact_sum(weight * momentary_customers) as momentary_customers
    from counted
    -- The whole keeps its row even where a basis leaves nothing of it.
    where weight = 1 or dimension = 'all'
    group by territory, year, basis, dimension, label
)

select
    years.*,
    basis,
    dimension,
    label,
    outage_count,
    customers_interrupted,
    customer_minutes,
    customer_minutes / customers_served as saidi_min,
    customers_interrupted / customers_served as saifi,
    customer_minutes / nullif(customers_interrupted, 0) as caidi_min,
    momentary_customers / customers_served as maifi
from totals
inner join years using (territory, year)
order by is_pool, territory, year, basis, dimension, label
