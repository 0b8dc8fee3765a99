-- One row per territory of 1,000 outages or more in which events of over 14 days hold over a fifth.
-- Materialized, since it is small and read often.
select
    territory,
    arg_max(event_id, (outage_count, event_id)) as largest_event_id
from events
group by territory
having
    sum(outage_count) >= 1000
    and sum(outage_count) filter (where ended_at > started_at + longest_event())
    > sum(outage_count) / 5
