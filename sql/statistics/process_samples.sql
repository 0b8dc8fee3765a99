-- One row per finished event and k from 1 to n − 1. Outage times and restore times are each
-- sorted on their own: the k-th restore need not be that of the k-th outage.
with times as (
    select
        event_id,
        list_sort(list(started_at) filter (where is_begun)) as outage_times,
        list_sort(list(restored_at) filter (where is_restored)) as restore_times
    from counted_outages
    group by event_id
),

neighbours as (
    select
        event_id,
        territory,
        outage_count,
        unnest(range(1, outage_count)) as position,
        unnest(outage_times[:-2]) as outage_at,
        unnest(outage_times[2:]) as next_outage_at,
        unnest(restore_times[:-2]) as restore_at,
        unnest(restore_times[2:]) as next_restore_at
    from times
    inner join events using (event_id)
    where outage_count >= 2 and not is_ongoing
)

select
    event_id,
    territory,
    outage_count,
    position,
    minutes_between(outage_at, next_outage_at) as outage_gap_min,
    minutes_between(restore_at, next_restore_at) as restore_gap_min
from neighbours
