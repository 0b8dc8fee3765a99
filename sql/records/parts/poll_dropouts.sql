-- One row per territory that lost outages with its feed's newest poll, if that lost nearly all.
-- Empty unless has_any_polls: (territory varchar)
with newest as (
    select
        feed,
        max(polled_at) as newest_at
    from (
        select
            feed,
            polled_at
        from poll_times
        union all
        select
            feed,
            file_polled_at
        from poll_feeds
    )
    group by feed
),

last_two as (
    select distinct
        feed,
        polled_at,
        polled_at = newest_at as is_newest
    from poll_times
    inner join newest using (feed)
    where newest_at in (polled_at, next_poll_at)
),

outages as (
    select
        feed,
        territory,
        count_if(not is_newest) > 0 as was_listed,
        was_listed and not bool_or(is_newest) as is_lost
    from parsed_rows
    inner join poll_feeds using (source_file)
    inner join last_two using (feed, polled_at)
    where started_at is not null
    group by feed, territory, coalesce(outage_id, concat_ws(' ', started_at, latitude, longitude))
)

select distinct territory from outages
qualify is_lost and may_be_dropout(
    count_if(was_listed) over (partition by feed), count_if(is_lost) over (partition by feed)
)
