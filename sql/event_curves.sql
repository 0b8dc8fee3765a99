-- One row per event and moment of change. Customers and load are summed in whole millionths, so
-- that a curve returns to exactly 0 whatever the order of the rows.
with numbered_events as (
    select
        rowid as event_number,
        event_id,
        outage_count is null as is_snapshots
    from events
),

outages as (
    select
        event_number,
        started_at,
        restored_at,
        is_first_step::int as begins,
        is_last_step::int as ends,
        (customers * 1e6)::bigint as customer_units,
        (load_mw * 1e6)::bigint as load_units
    from event_outages
    inner join numbered_events using (event_id)
),

-- An event has no customer or load curve unless all its rows have that column.
measured_events as (
    select
        event_number,
        if(count(customer_units) = count(*), 1e6, null) as customer_scale,
        if(count(load_units) = count(*), 1e6, null) as load_scale
    from outages
    group by event_number
),

changes as (
    select
        event_number,
        started_at as changed_at,
        begins as begun,
        0 as restored,
        customer_units as customers_off,
        0 as customers_on,
        load_units as load_off,
        0 as load_on
    from outages
    union all
    select
        event_number,
        restored_at as changed_at,
        0 as begun,
        ends as restored,
        0 as customers_off,
        customer_units as customers_on,
        0 as load_off,
        load_units as load_on
    from outages
    where restored_at is not null
),

moments as (
    select
        event_number,
        changed_at,
        sum(columns(* exclude (event_number, changed_at)))::bigint
    from changes
    group by event_number, changed_at
),

-- Snapshots show only the balance at each moment: a rise is an outage and a fall a restore.
netted as (
    select
        *,
        if(getvariable('is_net'), least(begun, restored), 0) as cancelled,
        if(is_snapshots, least(customers_off, customers_on), 0) as customers_still_out
    from moments
    inner join numbered_events using (event_number)
    where not is_snapshots or customers_off != customers_on
),

processes as (
    select
        event_number,
        changed_at,
        lead(changed_at) over so_far as next_at,
        begun - cancelled as outages_begun,
        restored - cancelled as outages_restored,
        -- Running sums are the dearest part of a refresh, so the two counts share one.
        (sum((outages_begun << 32) + outages_restored) over so_far)::bigint as both_counts,
        both_counts >> 32 as outage_process,
        both_counts - (outage_process << 32) as restore_process,
        sum(customers_off - customers_still_out) over so_far as customers_off,
        sum(customers_on - customers_still_out) over so_far as customers_on,
        if(getvariable('has_load'), sum(load_off) over so_far, null) as load_off,
        if(getvariable('has_load'), sum(load_on) over so_far, null) as load_on
    from netted
    window so_far as (partition by event_number order by changed_at rows unbounded preceding)
)

select
    event_id,
    changed_at,
    coalesce(minutes_between(changed_at, next_at), 0) as held_min,
    if(is_snapshots, null, outages_begun) as outages_begun,
    if(is_snapshots, null, outages_restored) as outages_restored,
    if(is_snapshots, null, outage_process) as outage_process,
    if(is_snapshots, null, restore_process) as restore_process,
    if(is_snapshots, null, restore_process - outage_process) as resilience_curve,
    customers_off / customer_scale as customer_outage_process,
    customers_on / customer_scale as customer_restore_process,
    (customers_on - customers_off) / customer_scale as customer_resilience_curve,
    load_off / load_scale as load_outage_process,
    load_on / load_scale as load_restore_process,
    (load_on - load_off) / load_scale as load_resilience_curve
from processes
inner join numbered_events using (event_number)
inner join measured_events using (event_number)
