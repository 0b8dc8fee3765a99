-- One row per territory, with the newest time in the feeds that hold it.
with files as (
    select
        source_file,
        coalesce(poll_feeds.feed, input_files.feed) as feed,
        territories,
        is_polls,
        last_time_at
    from input_files
    left join poll_feeds using (source_file)
),

row_times as (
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
),

feeds as (
    select
        feed,
        list(distinct territories) as territory_lists,
        max(if(is_polls, last_time_at, newest_at)) as newest_at
    from files
    left join row_times using (source_file)
    group by feed
),

newest as (
    select
        territory,
        max(newest_at) as newest_at
    from (
        select
            newest_at,
            unnest(flatten(territory_lists::json[]::varchar[][])) as territory
        from feeds
    )
    group by territory
),

dropouts as (
    select territory from unlisted_outages
    where is_possible_dropout
    union distinct
    select territory from poll_dropouts
)

select
    territory,
    coalesce(newest_at, last_time_at) as as_of,
    territory in (select territory from dropouts) as is_possible_dropout
from territories
left join newest using (territory)
where not is_pool
order by territory
