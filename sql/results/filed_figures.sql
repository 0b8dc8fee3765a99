-- One row per territory or pool and year with indices: the figures that forms ask for. The classes
-- are added up from the causes, since a dimension of the user's may have taken the name class.
with wholes as (
    select
        territory,
        is_pool,
        year,
        is_partial_year,
        customers_served,
        max(columns('^(saidi_min|saifi)$')) filter (where basis = 'all'),
        max(saidi_min) filter (where basis = 'without_major_days') as saidi_without_major_days_min,
        max(saifi) filter (where basis = 'without_major_days') as saifi_without_major_days,
        max(saidi_min) filter (where basis = 'without_supply_loss')
            as saidi_without_supply_loss_min,
        max(saifi) filter (where basis = 'without_supply_loss') as saifi_without_supply_loss
    from reliability_breakdown
    where dimension = 'all'
    group by territory, is_pool, year, is_partial_year, customers_served
),

major_days as (
    select
        territory,
        year,
        max(major_event_threshold_min) as major_event_threshold_min,
        sum((saidi_min > major_event_threshold_min)::int)::int as major_event_days
    from published_days
    group by territory, year
),

causes as (
    select
        territory,
        year,
        parts.saidi_min,
        cause_class(nullif(label, 'unknown'), getvariable('settings.reliability')) as class_name
    from reliability_breakdown as parts
    inner join wholes using (territory, year)
    where
        dimension = 'cause'
        and basis = if(saidi_without_major_days_min is null, 'all', 'without_major_days')
),

classes as (
    select
        wholes.territory,
        wholes.year,
        max(wholes.saidi_min - saidi_without_major_days_min) as major_event,
        exact_sum(if(class_name = 'power_supplier', causes.saidi_min, 0)) as power_supplier,
        exact_sum(if(class_name = 'planned', causes.saidi_min, 0)) as planned,
        exact_sum(if(class_name = 'other', causes.saidi_min, 0)) as other
    from wholes
    left join causes using (territory, year)
    group by wholes.territory, wholes.year
),

unfinished as (
    select
        members.territory,
        reporting_year(started_local, getvariable('settings.reliability.year_starts')) as year,
        count(*) filter (where is_first_step) as open_outages
    from territory_members as members
    inner join still_out on member = still_out.territory
    group by all
)

select
    wholes.*,
    major_event_threshold_min,
    major_event_days,
    coalesce(open_outages, 0) as open_outages,
    {
        'power_supplier': power_supplier,
        'major_event': major_event,
        'planned': planned,
        'other': other
    } as saidi_by_class_min,
    -- A year with no threshold has its storms in the other classes, so the means still add up.
    {
        'power_supplier': avg(power_supplier) over five_years,
        'major_event': sum(major_event) over five_years / count(*) over five_years,
        'planned': avg(planned) over five_years,
        'other': avg(other) over five_years
    } as five_year_saidi_by_class_min,
    count(*) over five_years as mean_year_count,
    sum(is_partial_year::int) over five_years as mean_partial_year_count,
    count(*) over five_years - count(major_event) over five_years as mean_unjudged_year_count
from wholes
inner join classes using (territory, year)
left join major_days using (territory, year)
left join unfinished using (territory, year)
window five_years as (partition by territory order by year range 4 preceding)
order by is_pool, territory, year
