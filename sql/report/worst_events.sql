-- One row per drawn territory and event in its timeline, the worst first.
select
    place,
    event_number,
    has_curves,
    if(has_curves, left(event_id, 240), null) as event_id,
    if(place < 0, left(territory, 40), null) as member_name,
    strftime(started_local, '%Y-%m-%d %H:%M') as started_local,
    outage_count,
    first_restore_delay_min,
    restore_duration_min,
    event_duration_min,
    peak_customers_out,
    customer_hours,
    energy_not_served_mwh,
    left(main_cause, 60) as main_cause,
    is_ongoing,
    has_gap
from ranked_events
inner join shown_events using (event_number)
order by place, harm_rank
