-- One row per event as the report shows it. A storm so far has a negative number, and stands in for
-- its territory's ongoing events.
select
    *,
    rowid as event_number
from event_metrics
where not (is_ongoing and territory in (select territory from live_events))
union all by name
select * from live_events
