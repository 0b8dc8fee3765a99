-- One row per territory of `charted` and time at which its customers out changed, over the 14 days
-- up to its as-of time, thinned to the last change of each quarter of an hour. Without customer
-- counts, outages are counted.
with charted as (
    select distinct
        territory,
        as_of,
        customers_out is null as is_uncounted
    from outlooks
    where list_contains(getvariable('charted')::varchar[], territory)
),

spans as (
    select
        territory,
        started_at,
        restored_at,
        customers
    from validated_outages
    where not is_snapshots
    union all by name
    select
        territory,
        started_at,
        customers
    from open_outages
),

changes as (
    select
        territory,
        unnest([started_at, restored_at]) as time_at,
        unnest([1, -1]) * if(is_uncounted, 1, customers) as difference
    from spans
    inner join charted using (territory)
    where
        coalesce(restored_at, as_of) > as_of - longest_open()
        and coalesce(restored_at, as_of) < started_at + longest_open()
),

levels as (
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
        started_at as time_at,
        exact_sum(customers) as customers_out
    from validated_outages
    inner join charted using (territory)
    where is_snapshots and started_at > as_of - longest_open()
    group by territory, started_at
)

select
    territory,
    round(minutes_between(as_of, max(time_at)), 2) as minutes,
    round(arg_max(customers_out, time_at), 2) as customers_out
from levels
inner join charted using (territory)
where time_at > as_of - longest_open()
group by territory, as_of, time_bucket(interval 15 minute, time_at)
order by territory, minutes
