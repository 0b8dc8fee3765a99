-- One row per territory of snapshots and time from which a number of customers are out.
with readings as (
    select
        territory,
        started_at,
        is_before_dip,
        if(customers_out < getvariable('settings.snapshots.min_customers'), 0, customers_out)
            as customers_out,
        started_at + span_of(getvariable('settings.snapshots.step_min')) as lapses_at,
        lead(started_at) over (partition by territory order by started_at) as next_at
    from snapshot_readings
    where not is_dropout
)

select
    territory,
    started_at as time_at,
    customers_out
from readings
union all
select
    territory,
    lapses_at as time_at,
    0 as customers_out
from readings
inner join as_of_times using (territory)
where not is_before_dip and coalesce(lapses_at < next_at, lapses_at <= as_of)
