-- One row per event as the report shows it. A storm so far has a negative number, and stands in for
-- the ongoing events that it joins.
select
    *,
    rowid as event_number
from event_metrics
anti join live_spans using (event_id)
union all by name
select * from live_events
