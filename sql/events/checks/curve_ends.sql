-- One row per event. Snapshots that are above 0 at their last reading have no end yet.
with curves as (
    select
        event_id,
        arg_max(
            greatest(
                abs(resilience_curve), abs(customer_resilience_curve), abs(load_resilience_curve)
            ),
            changed_at
        ) as last_value,
        max(greatest(resilience_curve, customer_resilience_curve, load_resilience_curve))
            as highest_value
    from event_curves
    group by event_id
)

select
    event_id,
    if(is_ongoing and outage_count is null, 0, last_value) as last_value,
    highest_value
from events
left join curves using (event_id)
