-- One row per territory or pool and reporting year whose outages all have a customer count, where
-- [customers_served] names it or all its members. A pool serves the customers of the members with
-- records in that year. A year without `has_indices` borrows the nearest year's figure.
-- Materialized, since it is small and read often.
with given as (
    select
        places.key as member,
        years.key::int as given_year,  -- 0 stands for every year.
        years.value::double as served
    from json_each(getvariable('settings.customers_served')) as places
    cross join json_each(places.value) as years
),

recorded as (
    select
        territory as member,
        reporting_year(started_local, getvariable('settings.reliability.year_starts')) as year,
        coalesce(bool_and(customers is not null) filter (where not is_snapshots), false)
            as is_countable
    from validated_outages
    where getvariable('settings.customers_served') != '{}'
    group by all
),

member_years as (
    select
        member,
        year,
        is_countable,
        bool_or(given_year in (year, 0)) as is_given,
        min_by(served, (given_year not in (year, 0), abs(given_year - year), given_year)) as served
    from recorded
    inner join given using (member)
    group by all
),

lacking as (
    select territory from territory_members
    anti join given using (member)
)

select
    territory,
    is_pool,
    year,
    exact_sum(served) as customers_served,
    bool_and(is_given) as has_indices
from territory_members
inner join member_years using (member)
anti join lacking using (territory)
group by all
having bool_and(is_countable)
