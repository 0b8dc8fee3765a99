-- One row per drawn territory and event that is among its worst or its largest.
-- Finding the threshold first spares sorting every event.
-- Materialized, since several queries read it.
with thresholds as (
    select
        place as threshold_place,
        max(harm, getvariable('most_worst_events'))[-1] as least_harm,
        max(outage_count, getvariable('most_curves'))[-1] as least_outage_count
    from drawn_events
    group by place
),

ranked as (
    select
        place,
        event_number,
        row_number() over (
            partition by place order by harm desc, event_duration_min desc, event_number asc
        ) as harm_rank,
        row_number() over (
            partition by place
            order by outage_count desc, harm desc, event_duration_min desc, event_number asc
        ) as size_rank
    from drawn_events
    inner join thresholds on place = threshold_place
    where harm >= least_harm or outage_count >= least_outage_count
)

select
    place,
    event_number,
    harm_rank,
    least(harm_rank, size_rank) <= getvariable('most_curves') as has_curves
from ranked
where harm_rank <= getvariable('most_worst_events') or has_curves
