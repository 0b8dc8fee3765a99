-- One row per territory or pool, with the totals of its events. `place` ranks territories and pools
-- apart, the one with the most outages first, and is negative for pools.
-- Materialized, since several queries read it.
with own as (
    select
        territory as member,
        count(*) as event_count,
        count(*) filter (where outage_count >= 2 and not is_ongoing) as fitted_event_count,
        count(*) filter (where is_ongoing) as ongoing_event_count,
        count(*) filter (where has_gap) as gap_event_count,
        sum(outage_count) as outage_count,
        sum(blank_customer_count) as blank_customer_count,
        exact_sum(customer_hours) as customer_hours,
        exact_sum(energy_not_served_mwh) as energy_not_served_mwh
    from event_metrics
    group by territory
),

-- A storm so far may hold a record already.
records as (
    select
        territory as member,
        max(outage_count) as largest_outage_count,
        max(peak_customers_out) as peak_customers_out,
        max(event_duration_min) as longest_event_min
    from shown_events
    group by territory
),

set_aside as (
    select
        territory as member,
        count(*) as rejected_count
    from set_aside_rows
    group by territory
),

totals as (
    select
        territory,
        coalesce(sum(columns('event_count$|rejected_count')), 0)::bigint,
        sum(outage_count)::bigint as outage_count,
        sum(blank_customer_count)::bigint as blank_customer_count,
        exact_sum(customer_hours) as customer_hours,
        exact_sum(energy_not_served_mwh) as energy_not_served_mwh,
        max(columns('^(largest|peak|longest)_')),
        count(*) as member_count
    from territory_members
    left join own on territory_members.member = own.member
    left join records on territory_members.member = records.member
    left join set_aside on territory_members.member = set_aside.member
    group by territory
)

select
    totals.*,
    is_pool,
    is_snapshots,
    has_customers,
    timezone,
    timezone(coalesce(timezone, 'UTC'), first_time_at::timestamptz)::date as first_day,
    timezone(coalesce(timezone, 'UTC'), last_time_at::timestamptz)::date as last_day,
    case
        when customer_hours > 0 then 'customer_hours'
        when energy_not_served_mwh > 0 then 'energy_not_served_mwh'
        else 'outage_count'
    end as worst_by,
    if(is_pool, -1, 1) * row_number() over (
        partition by is_pool
        order by coalesce(outage_count, event_count) desc, totals.territory asc
    ) as place
from territories
inner join totals on territories.territory = totals.territory
