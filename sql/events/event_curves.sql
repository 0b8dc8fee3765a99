-- One row per event and moment of change. Customers and load are summed in whole millionths, so
-- that a curve returns to exactly 0 whatever the order of the rows.
with numbered_events as (
    select
        rowid::int as event_number,
        event_id,
        -- An event has no customer or load curve unless all its rows have that column.
        if(
            event_id in (
                select event_id from event_outages
                where customers is null
            ), null, 1e6
        ) as customer_scale,
        if(
            event_id in (
                select event_id from event_outages
                where getvariable('has_any_load') and load_mw is null
            ), null, 1e6
        ) as load_scale
    from events
),

outages as not materialized (
    select
        event_number,
        started_at,
        restored_at,
        is_begun,
        is_restored,
        (customers * 1e6)::bigint as customer_units,
        (load_mw * 1e6)::bigint as load_units
    from counted_outages
    inner join numbered_events using (event_id)
),

changes as not materialized (
    select
        event_number,
        started_at as changed_at,
        is_begun::int as outages_begun,
        0 as outages_restored,
        customer_units as customer_change,
        load_units as load_change,
        is_begun is null as is_snapshot,
        restored_at is null as is_still_out
    from outages
    union all
    select
        event_number,
        restored_at as changed_at,
        0 as outages_begun,
        is_restored::int as outages_restored,
        -customer_units as customer_change,
        -load_units as load_change,
        is_begun is null as is_snapshot,
        false as is_still_out
    from outages
    where restored_at is not null
),

-- Snapshots count no outages, and show only the balance at each moment: its rise or its fall.
decomposed as (
    select * from changes
    where not is_snapshot
    union all by name
    select
        event_number,
        changed_at,
        sum(customer_change)::bigint as customer_change
    from changes
    where is_snapshot and getvariable('has_any_snapshots')
    group by event_number, changed_at
    having sum(customer_change) != 0 or bool_or(is_still_out)
),

processes as (
    select
        event_number,
        changed_at,
        lead(changed_at) over so_far as next_at,
        (sum(outages_begun) over so_far)::bigint as outage_process,
        (sum(outages_restored) over so_far)::bigint as restore_process,
        sum(greatest(customer_change, 0)) over so_far as customers_off,
        sum(greatest(-customer_change, 0)) over so_far as customers_on,
        if(getvariable('has_any_load'), sum(greatest(load_change, 0)) over so_far, null)
            as load_off,
        if(getvariable('has_any_load'), sum(greatest(-load_change, 0)) over so_far, null) as load_on
    from decomposed
    window so_far as (partition by event_number order by changed_at rows unbounded preceding)
)

select
    event_id,
    changed_at,
    coalesce(minutes_between(changed_at, next_at), 0) as held_min,
    outage_process,
    restore_process,
    restore_process - outage_process as resilience_curve,
    customers_off / customer_scale as customer_outage_process,
    customers_on / customer_scale as customer_restore_process,
    (customers_on - customers_off) / customer_scale as customer_resilience_curve,
    load_off / load_scale as load_outage_process,
    load_on / load_scale as load_restore_process,
    (load_on - load_off) / load_scale as load_resilience_curve
from processes
inner join numbered_events using (event_number)
-- Of several changes at one moment, the last has them all.
where next_at is distinct from changed_at
