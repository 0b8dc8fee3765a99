-- One row per drawn territory or pool and year with reliability indices, for its latest 100 years.
with years as (
    select
        place,
        territory,
        year,
        is_partial_year,
        customers_served,
        max(columns('^(saidi_min|saifi|caidi_min|maifi)$')) filter (where basis = 'all'),
        max(saidi_min) filter (where basis = 'without_major_days') as saidi_without_major_days_min,
        max(saifi) filter (where basis = 'without_major_days') as saifi_without_major_days,
        max(saidi_min) filter (where basis = 'without_supply_loss') as saidi_without_supply_min,
        max(saidi_min) filter (where basis = 'without_both') as saidi_without_both_min,
        (year || '-' || getvariable('settings.reliability.year_starts'))::timestamp as new_year
    from reliability_breakdown
    inner join drawn_territories on territory = drawn_name
    where dimension = 'all'
    group by place, territory, year, is_partial_year, customers_served
),

major_days as (
    select
        territory,
        year,
        sum((saidi_min > major_event_threshold_min)::int)::int as major_event_days
    from published_days
    group by territory, year
)

select
    years.* exclude (territory, new_year),
    1 - saidi_min / minutes_between(new_year, new_year + interval 1 year) as asai,
    major_event_days
from years
left join major_days using (territory, year)
qualify row_number() over (partition by place order by year desc) <= 100
order by place, year
