-- One row per territory or pool and side, before or after. Events and major event days stay as they
-- were. The indices are means over the years that have them.
with events as (
    select
        member,
        side,
        exact_sum(customers) as customers,
        exact_sum(minutes) as minutes
    from replayed_totals
    group by member, side, event_id
),

totals as (
    select
        territory,
        side,
        exact_sum(minutes) / 60 as customer_hours,
        exact_sum(customers) as customers_interrupted,
        max(minutes) / 60 as worst_event_customer_hours
    from events
    inner join rerun_territories using (member)
    group by territory, side
),

years as (
    select
        territory,
        year,
        customers_served,
        bool_or(basis = 'without_major_days') as has_threshold
    from reliability_breakdown
    where dimension = 'all'
    group by all
),

days as (
    select
        territory,
        side,
        reporting_year(day, getvariable('settings.reliability.year_starts')) as year,
        sustained_customers,
        sustained_minutes,
        coalesce(is_major_event_day, false) as is_major
    from replayed_totals
    inner join rerun_territories using (member)
    left join published_days using (territory, day)
),

yearly as (
    select
        territory,
        side,
        year,
        exact_sum(sustained_minutes) / customers_served as saidi_min,
        exact_sum(sustained_customers) / customers_served as saifi,
        if(has_threshold, exact_sum(sustained_minutes * (not is_major)::int), null)
        / customers_served as saidi_without_major_days_min
    from days
    inner join years using (territory, year)
    group by territory, side, year, customers_served, has_threshold
),

means as (
    select
        territory,
        side,
        avg(saidi_min order by year) as saidi_min,
        avg(saifi order by year) as saifi,
        avg(saidi_without_major_days_min order by year) as saidi_without_major_days_min
    from yearly
    group by territory, side
)

select
    totals.*,
    saidi_min,
    saifi,
    saidi_without_major_days_min
from totals
left join means using (territory, side)
