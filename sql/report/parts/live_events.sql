-- One row per storm so far, with the measures of event_metrics and event_restoration up to the
-- as-of time.
-- Materialized, since several queries read it.
with spans as (
    select
        *,
        minutes_between(started_at, coalesce(restored_at, as_of)) / 60 as hours
    from live_spans
),

causes as (
    select
        event_number,
        cause,
        count(cause) as cause_count
    from live_spans
    group by event_number, cause
),

totals as (
    select
        event_number,
        territory,
        min(started_at) as started_at,
        arg_min(started_local, started_at) as started_local,
        sum(is_first_step::int)::bigint as outage_count,
        minutes_between(min(started_at), min(restored_at)) as first_restore_delay_min,
        minutes_between(min(restored_at), max(restored_at)) as restore_duration_min,
        minutes_between(min(started_at), max(as_of)) as event_duration_min,
        exact_sum(customers * hours) as customer_hours,
        exact_sum(customers * (hours > 8)::int) as customers_over_8h,
        exact_sum(customers * (hours > 12)::int) as customers_over_12h,
        exact_sum(customers * (hours > 24)::int) as customers_over_24h,
        exact_sum(customers * (hours > 48)::int) as customers_over_48h
    from spans
    group by event_number, territory
),

peaks as (
    select
        event_number,
        -min(customer_resilience_curve) as peak_customers_out,
        min((customer_resilience_curve, changed_at))[2] as peak_at
    from live_curves
    group by event_number
),

falls as (
    select
        event_number,
        minutes_between(peak_at, changed_at) as elapsed_min,
        -customer_resilience_curve / peak_customers_out as share_out
    from live_curves
    inner join peaks using (event_number)
    where changed_at > peak_at
),

times as (
    select
        event_number,
        min(elapsed_min) filter (where share_out <= 0.5) as restored_50_min,
        min(elapsed_min) filter (where share_out <= 0.1) as restored_90_min,
        min(elapsed_min) filter (where share_out <= 0.05) as restored_95_min
    from falls
    group by event_number
)

select
    totals.*,
    peaks.* exclude (event_number),
    times.* exclude (event_number),
    (
        select min((-cause_count, cause))[2] from causes
        where causes.event_number = totals.event_number
    ) as main_cause,
    true as is_ongoing
from totals
inner join peaks using (event_number)
left join times using (event_number)
