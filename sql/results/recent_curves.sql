-- One row per territory of `charted` and time at which its customers out changed, over the 14 days
-- up to its as-of time, or since its oldest open outage began. Without customer counts, outages are
-- counted.
with charted as (
    select
        territory,
        as_of,
        least(as_of - longest_open(), min(started_at) - same_storm()) as since
    from as_of_times
    left join open_outages using (territory)
    where list_contains(getvariable('charted')::varchar[], territory)
    group by territory, as_of
),

recent_readings as (  -- noqa: ST03
    select * from snapshot_readings
    inner join charted using (territory)
    where started_at > since
),

spans as (  -- noqa: ST03
    select
        territory as curve,
        started_at,
        if(restored_at is null, null, least(restored_at, as_of)) as restored_at,
        coalesce(customers, 1) as customers
    from outage_layers
    inner join charted using (territory)
    where coalesce(outage_layers.restored_at > since, true)
)

select
    curve as territory,
    time_at,
    customers_out
from curve_of('spans')
inner join charted on curve = charted.territory
where time_at > since
union all
select
    territory,
    time_at,
    customers_out
from
    levels_of(
        'recent_readings',
        getvariable('settings.snapshots.step_min'),
        getvariable('longest_step_min'),
        getvariable('settings.snapshots.min_customers')
    )
order by territory, time_at
