-- One row per territory of `charted` and time at which its customers out changed, over the 14 days
-- up to its as-of time.
with charted as (
    select
        territory,
        as_of
    from as_of_times
    where list_contains(getvariable('charted')::varchar[], territory)
),

recent_readings as (  -- noqa: ST03
    select * from snapshot_readings
    inner join charted using (territory)
    where started_at > as_of - longest_open()
),

reading_levels as (
    select
        territory,
        time_at,
        customers_out,
        most_in_hour
    from levels_of(
        'recent_readings',
        getvariable('settings.snapshots.step_min'),
        getvariable('settings.snapshots.min_customers')
    )
),

changes as (
    select
        territory,
        unnest([started_at, restored_at]) as time_at,
        unnest([customers, -customers]) as difference
    from outage_stretches
    inner join charted using (territory)
    where started_at > as_of - longest_open()
)

select
    territory,
    time_at,
    sum(exact_sum(difference)) over (partition by territory order by time_at) as customers_out
from changes
where time_at is not null
group by territory, time_at
union all
select
    territory,
    time_at,
    customers_out
from reading_levels
order by territory, time_at
