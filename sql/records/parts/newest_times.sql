-- One row per territory, with the newest time in the feeds that hold it.
-- Materialized, since several queries read it.
with row_times as (
    select
        source_file,
        max(greatest(started_at, restored_at)) as newest_at
    from validated_outages
    group by source_file
    union all
    select
        source_file,
        max(newest_time_at) as newest_at
    from rejected_outages
    group by source_file
    union all
    select
        source_file,
        max(stated_at) as newest_at
    from sightings
    where is_standing and is_open
    group by source_file
),

feed_times as (
    select
        feed,
        newest_at
    from row_times
    inner join feed_files using (source_file)
    where not is_polls
    union all
    select
        feed,
        exported_at as newest_at
    from exports
    where is_poll
    union all
    select
        feed,
        started_at as newest_at
    from empty_snapshots
    where getvariable('settings.snapshots.omits_zeros')
),

holdings as (
    select distinct
        feed,
        unnest(territories::json::varchar[]) as territory
    from (select distinct on (feed, territories) * from feed_files)
),

newest as (
    select
        feed,
        max(newest_at) as newest_at
    from feed_times
    group by feed
)

select
    territory,
    coalesce(max(newest_at), max(last_time_at)) as as_of
from territories
left join holdings using (territory)
left join newest using (feed)
where not is_pool
group by territory
