-- One row per territory that a feed with no zeros has stopped listing, while no step_min ends its
-- last count.
with holdings as (
    select distinct
        feed,
        unnest(territories::json::varchar[]) as territory
    from input_files
    where is_snapshots and getvariable('settings.snapshots.step_min') is null
),

last_readings as (
    select
        territory,
        max(started_at) as last_at,
        arg_max(customers_out, started_at) as last_count,
        min(customers_out) as least_count
    from snapshot_readings
    group by territory
),

empty_times as (
    select
        feed,
        max(started_at) as empty_at
    from empty_snapshots
    group by feed
)

select distinct
    territory,
    last_at::varchar as last_listed_at,
    last_count as customers_out
from last_readings
inner join holdings using (territory)
left join empty_times using (feed)
window by_feed as (partition by feed)
qualify
    min(least_count) over by_feed > 0 and last_at < greatest(max(last_at) over by_feed, empty_at)
order by customers_out desc, territory asc
