-- One row per event with customers. Snapshots do not tell how long any one customer was out.
with long_outages as (
    select
        event_id,
        customers,
        minutes_between(started_at, restored_at) / 60 as hours
    from event_outages
    where hours > 8 and is_first_step is not null
),

long_waits as (
    select
        event_id,
        exact_sum(customers) as over_8h,
        exact_sum(customers * (hours > 12)::int) as over_12h,
        exact_sum(customers * (hours > 24)::int) as over_24h,
        exact_sum(customers * (hours > 48)::int) as over_48h
    from long_outages
    group by event_id
),

-- A false reading of 0 ends an event of snapshots, and the next reading begins another.
resumed as (
    select event_id from event_metrics
    where outage_count is null
    qualify
        lead(started_at) over (partition by territory order by started_at)
        < ended_at + interval 1 hour
),

measured as (
    select
        event_id,
        territory,
        is_ongoing,
        event_id in (select event_id from resumed) as is_soon_resumed,
        outage_count is null as is_snapshots
    from event_metrics
)

select
    event_id,
    territory,
    peak_at,
    peak_customers_out,
    minutes_between(peak_at, if(is_snapshots, stayed_50_at, fell_50_at)) as restored_50_min,
    minutes_between(peak_at, if(is_snapshots, stayed_90_at, fell_90_at)) as restored_90_min,
    minutes_between(peak_at, if(is_snapshots, stayed_95_at, fell_95_at)) as restored_95_min,
    if(is_snapshots, null, coalesce(over_8h, 0)) as customers_over_8h,
    if(is_snapshots, null, coalesce(over_12h, 0)) as customers_over_12h,
    if(is_snapshots, null, coalesce(over_24h, 0)) as customers_over_24h,
    if(is_snapshots, null, coalesce(over_48h, 0)) as customers_over_48h,
    is_ongoing,
    is_soon_resumed
from first_falls
inner join measured using (event_id)
left join lasting_falls using (event_id)
left join long_waits using (event_id)
