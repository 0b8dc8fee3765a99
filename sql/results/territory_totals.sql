-- One row per territory, the one with the most events first.
select
    territory,
    count(*) as events,
    count(*) filter (where is_ongoing) as ongoing_events,
    sum(outage_count) as outages,
    max(outage_count) as largest_event,
    max(event_duration_min) / 60 as longest_event_h,
    sum(customer_hours) as customer_hours,
    sum(energy_not_served_mwh) as energy_not_served_mwh
from event_metrics
group by territory
order by events desc, territory asc
