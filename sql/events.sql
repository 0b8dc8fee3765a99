-- One row per event.
with spans as (
    select
        event_id,
        territory,
        sum(is_first_step::int) as record_count,
        min(started_at) as started_at,
        max(coalesce(restored_at, started_at)) as ended_at,
        arg_min(started_local, started_at) as started_local,
        bool_or(restored_at is null) as is_still_out,
        bool_or(has_gap) as has_gap
    from event_outages
    where event_id is not null
    group by event_id, territory
),

-- Under simultaneous = "net", an outage and a restore at one instant cancel.
cancelled as (
    select
        event_id,
        sum(least(begun.outages, restored.outages)) as cancelled_count
    from (
        select event_id, started_at as moment, count(*) as outages from event_outages
        where getvariable('is_net') and is_first_step
        group by all
    ) as begun
    inner join (
        select event_id, restored_at as moment, count(*) as outages from event_outages
        where getvariable('is_net') and is_last_step
        group by all
    ) as restored using (event_id, moment)
    group by event_id
),

-- A row with no end that is older than 14 days is a clerical gap, not an outage still out.
still_out as (
    select
        territory,
        min(started_at) as out_since
    from rejected_outages
    inner join territories using (territory)
    where reason = 'not_restored' and started_at >= last_time_at - interval 14 day
    group by territory
)

select
    event_id,
    territory,
    record_count - coalesce(cancelled_count, 0) as outage_count,
    record_count,
    started_at,
    ended_at,
    started_local,
    is_still_out or coalesce(ended_at >= out_since, false) as is_ongoing,
    has_gap
from spans
left join cancelled using (event_id)
left join still_out using (territory)
order by territory, started_at, event_id
