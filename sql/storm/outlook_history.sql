-- One row per outlook that was published, with how long 90% of its customers really waited.
with asked as materialized (
    select
        territory,
        as_of,
        open_outages is null as is_snapshots,
        max(customers_out) as customers_then
    from journal_outlooks
    group by all
),

-- The years before the journal are left unread.
layers as materialized (
    select
        territory,
        started_at,
        coalesce(restored_at, 'infinity') as restored_at,
        coalesce(customers, 1) as customers
    from outage_layers
    where coalesce(
        outage_layers.restored_at > (
            select min(as_of) from asked
            where not is_snapshots
        ),
        true
    )
),

backlogs as (
    select
        territory,
        as_of,
        restored_at,
        sum(exact_sum(customers)) over (partition by territory, as_of order by restored_at)
            as back_by_then,
        sum(exact_sum(customers)) over (partition by territory, as_of) as in_backlog
    from asked
    inner join layers using (territory)
    where started_at <= as_of and restored_at > as_of
    group by territory, as_of, restored_at
),

recent_readings as (  -- noqa: ST03
    select * from snapshot_readings
    inner join as_of_times using (territory)
    where started_at > (
        select min(as_of) - interval 1 day from asked
        where is_snapshots
    )
),

lasting_levels as (
    select
        territory,
        time_at,
        customers_out,
        most_in_hour
    from levels_of(
        'recent_readings',
        getvariable('settings.snapshots.step_min'),
        getvariable('longest_step_min'),
        getvariable('settings.snapshots.min_customers')
    )
),

reached as (
    select
        territory,
        as_of,
        min(restored_at) as reached_at
    from backlogs
    where in_backlog > 0 and back_by_then >= 0.9 * in_backlog - 1e-6
    group by territory, as_of
    union all
    select
        territory,
        asked.as_of,
        min(time_at) as reached_at
    from asked
    inner join lasting_levels using (territory)
    inner join as_of_times using (territory)
    where
        is_snapshots
        and time_at > asked.as_of
        and time_at <= least(asked.as_of + longest_estimate(), as_of_times.as_of - interval 1 hour)
        and most_in_hour <= 0.1 * customers_then + 1e-6
    group by territory, asked.as_of
)

select
    journal_outlooks.*,
    if(reached_at <= trusted_until, minutes_between(journal_outlooks.as_of, reached_at), null)
        as observed_min
from journal_outlooks
left join reached using (territory, as_of)
left join trusted_times using (territory)
order by published_at, territory
