-- One row per drawn territory and finished event of two outages or more that is drawn as a dot.
-- Each doubling of size keeps its own sample, so large events stay, and no dot is picked for how
-- long it lasted.
with samples as (
    select
        place,
        min_by(event_number, hash(event_id), getvariable('most_dots')) as event_numbers
    from drawn_events
    where outage_count >= 2 and not is_ongoing
    group by place, floor(log2(outage_count))
),

sampled as (
    select
        place,
        unnest(event_numbers) as event_number
    from samples
)

select
    place,
    if(place < 0, left(territory, 40), null) as member_name,
    strftime(started_local, '%Y-%m-%d %H:%M') as started_local,
    outage_count,
    round(event_duration_min, 1) as event_duration_min,
    round(restore_duration_min, 3) as restore_duration_min,
    round(customer_hours, 3) as customer_hours
from sampled
inner join event_metrics on event_number = event_metrics.rowid
order by place, event_number
