-- One row per event with curves and moment that is drawn. An event of many changes is cut into
-- equal slices of time, and each keeps its first and last moment and the deepest of each curve.
with chosen as (
    select
        event_number,
        event_id,
        started_at,
        event_duration_min
    from shown_events
    where event_number in (
        select event_number from ranked_events
        where has_curves
    )
),

curves as (
    select
        event_curves.*,
        event_number
    from event_curves
    inner join chosen using (event_id)
    union all by name
    select * from live_curves
),

moments as materialized (
    select
        event_number,
        minutes_between(started_at, changed_at) as elapsed_min,
        floor(elapsed_min / nullif(event_duration_min, 0) * (getvariable('most_moments') // 4))
            as slice,
        columns('_(process|curve)$')
    from curves
    inner join chosen using (event_number)
),

-- Of equally deep moments, a pair with the time picks the first.
slices as (
    select
        event_number,
        sum(count(*)) over (partition by event_number) as moment_count,
        [
            min(elapsed_min),
            max(elapsed_min),
            min((resilience_curve, elapsed_min))[2],
            min((customer_resilience_curve, elapsed_min))[2],
            min((load_resilience_curve, elapsed_min))[2]
        ] as kept_minutes
    from moments
    group by event_number, slice
),

kept as (
    select
        event_number,
        unnest(kept_minutes) as elapsed_min
    from slices
),

sizes as (
    select distinct
        event_number as sized_event,
        moment_count > getvariable('most_moments') as is_thinned
    from slices
)

select
    event_number,
    is_thinned::int as is_thinned,
    round(elapsed_min, 2) as elapsed_min,
    columns('_process$')
from moments
inner join sizes on event_number = sized_event
where
    not is_thinned
    or (event_number, moments.elapsed_min) in (select (event_number, elapsed_min) from kept)
order by event_number, moments.elapsed_min
