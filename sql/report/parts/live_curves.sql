-- One row per storm so far and moment of change, up to the as-of time, as in event_curves. Open
-- outages have no load, so there is no curve for it.
-- Materialized, since several queries read it.
with changes as (
    select
        event_number,
        unnest([started_at, coalesce(restored_at, as_of)]) as changed_at,
        unnest([is_first_step::int, 0]) as begun,
        unnest([0, coalesce(is_last_step, false)::int]) as restored,
        unnest([customers, 0]) as customers_off,
        unnest([0, if(restored_at is null, 0, 1) * customers]) as customers_on
    from live_spans
),

processes as (
    select
        event_number,
        changed_at,
        (sum(sum(begun)) over so_far)::bigint as outage_process,
        (sum(sum(restored)) over so_far)::bigint as restore_process,
        round(sum(exact_sum(customers_off)) over so_far, 6) as customer_outage_process,
        round(sum(exact_sum(customers_on)) over so_far, 6) as customer_restore_process
    from changes
    group by event_number, changed_at
    window so_far as (partition by event_number order by changed_at)
)

select
    *,
    restore_process - outage_process as resilience_curve,
    customer_restore_process - customer_outage_process as customer_resilience_curve
from processes
