-- One row per event. The first restore of a snapshot event is its first fall.
with curves as (
    select
        event_id,
        min(changed_at) filter (where coalesce(restore_process, customer_restore_process) > 0)
            as first_restore_at,
        min(changed_at) filter (where outage_process = outage_count) as last_outage_at,
        -min(resilience_curve) as peak_outages,
        max(customer_outage_process) as customers_interrupted,
        abs(min(customer_resilience_curve)) as peak_customers_out,
        exact_sum(-customer_resilience_curve * held_min) / 60 as customer_hours,
        max(load_outage_process) as load_interrupted_mw,
        abs(min(load_resilience_curve)) as peak_load_mw,
        exact_sum(-load_resilience_curve * held_min) / 60 as energy_not_served_mwh
    from event_curves
    inner join events using (event_id)
    group by event_id
),

causes as (
    select
        event_id,
        cause,
        count(cause) as cause_count,
        count(*) filter (where is_customers_blank) as blank_count
    from event_outages
    group by event_id, cause
),

records as (
    select
        event_id,
        min((-cause_count, cause))[2] as main_cause,
        sum(blank_count) as blank_count
    from causes
    group by event_id
)

select
    events.*,
    minutes_between(started_at, first_restore_at) as first_restore_delay_min,
    minutes_between(started_at, last_outage_at) as outage_duration_min,
    minutes_between(first_restore_at, ended_at) as restore_duration_min,
    minutes_between(started_at, ended_at) as event_duration_min,
    case
        when outage_count > 1
            then minutes_between(first_restore_at, last_outage_at) / event_duration_min
    end as overlap_fraction,
    60 * (outage_count - 1) / nullif(outage_duration_min, 0) as outage_rate_per_h,
    60 * (outage_count - 1) / nullif(restore_duration_min, 0) as restore_rate_per_h,
    peak_outages,
    customers_interrupted,
    peak_customers_out,
    customer_hours,
    if(customer_hours is null, null, blank_count) as blank_customer_count,
    load_interrupted_mw,
    peak_load_mw,
    energy_not_served_mwh,
    main_cause
from events
inner join curves using (event_id)
inner join records using (event_id)
order by territory, started_at, event_id
