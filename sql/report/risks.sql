-- One row per drawn territory and each of its worst finished events with customer hours.
select
    place,
    rank,
    started_local::date as began_on,
    round(event_risk.customer_hours, 3) as customer_hours,
    round(columns('^(years|times_per_year.*)$'), 6)
from event_risk
inner join drawn_territories on event_risk.territory = drawn_name
inner join event_metrics using (event_id)
where event_risk.customer_hours > 0
order by place, rank
