-- One row per event. An event of snapshots counts no outages, and passes with 1.
select
    rowid,
    count(*) over (partition by event_id) as events_with_this_id,
    minutes_between(started_at, ended_at) as duration_min,
    coalesce(outage_count, 1) as outage_count
from events
