-- One row per snapshot, with the time until which it holds and its event.
with readings as (
    select
        territory,
        started_at,
        customers_out
    from snapshot_readings
    where not is_dropout
),

held as (
    select
        *,
        customers_out > 0
        and customers_out >= getvariable('settings.snapshots.min_customers') as is_out,
        lead(started_at) over in_order as next_at,
        minutes_between(started_at, next_at) as step_min,
        -- The reading before a dropout holds across it. Those within it were set aside.
        coalesce(
            customers_out >= 1000
            and 2 * lead(customers_out) over in_order > customers_out
            and step_min <= getvariable('settings.snapshots.dropout_min'),
            false
        ) as is_bridging,
        if(
            is_bridging or step_min <= getvariable('longest_step_min'),
            next_at,
            least(next_at, started_at + span_of(getvariable('settings.snapshots.step_min')))
        ) as held_until
    from readings
    window in_order as (partition by territory order by started_at)
),

usual_steps as (
    select
        territory,
        median(step_min) as median_step_min
    from held
    where getvariable('settings.snapshots.step_min') is null
    group by territory
),

stretches as (
    select
        *,
        lag(held_until) over (partition by territory order by started_at) as earlier_until,
        earlier_until is null or earlier_until < started_at as is_beginning
    from held
    where is_out
),

named as (
    select
        territory,
        started_at,
        held_until,
        not is_bridging and coalesce(step_min > 4 * median_step_min, false) as has_gap,
        event_name(territory, last_value(if(is_beginning, started_at, null) ignore nulls) over (
            partition by territory order by started_at rows unbounded preceding
        )) as event_id
    from stretches
    left join usual_steps using (territory)
)

select
    validated_outages.* replace (held_until as restored_at, named.has_gap as has_gap),
    event_id
from validated_outages
left join named using (territory, started_at)
where is_snapshots
