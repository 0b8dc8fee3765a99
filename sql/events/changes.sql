-- One row per territory and local year whose figures differ from those that are published now.
with both_sides as (
    select
        *,
        false as is_before
    from event_outages
    union all by name
    select
        *,
        true as is_before
    from published.event_outages
),

outages as (
    select
        territory,
        is_before,
        year(started_local) as year,
        is_first_step::int as outage_count,
        customers * minutes_between(started_at, restored_at) as customer_minutes
    from both_sides
    where event_id is not null
),

totals as (
    select
        territory,
        year,
        is_before,
        sum(outage_count) as outage_count,
        exact_sum(customer_minutes) / 60 as customer_hours
    from outages
    group by all
),

-- A year that one side lacks is 0 there, in whatever the other side measures.
compared as (
    select
        territory,
        year,
        sum(outage_count * is_before::int) as outages_before,
        sum(outage_count * (not is_before)::int) as outages_after,
        sum(customer_hours * is_before::int) as customer_hours_before,
        sum(customer_hours * (not is_before)::int) as customer_hours_after,
        max(if(bool_or(is_before), year, null)) over () as last_year_before
    from totals
    group by territory, year
)

select * from compared
where outages_before != outages_after or customer_hours_before != customer_hours_after
order by territory, year
