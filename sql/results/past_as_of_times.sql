-- One row per territory with a record by the time `until`, with the as-of time that an export made
-- then would have had: the newest time so far in the feeds that held it so far.
with seen_open as (
    select * from sightings
    where was_seen_open
),

times as (
    select
        source_file,
        territory,
        if(
            greatest(counts_to, ended_at) <= getvariable('until') and not lacks_stated_end,
            ended_at,
            null
        )
            as ended_then,
        greatest(started_at, ended_then) as time_at
    from known_stretches
    where counts_from <= getvariable('until')
    union all by name
    select
        source_file,
        territory,
        stated_at as time_at
    from seen_open
    where
        is_open and known_from <= getvariable('until')
        and (is_gone or coalesce(known_to > getvariable('until'), true))
    union all by name
    select
        source_file,
        territory,
        started_at as time_at
    from validated_outages
    where is_snapshots and started_at <= getvariable('until')
    union all by name
    select
        source_file,
        territory,
        started_at as time_at
    from rejected_outages
    anti join seen_open using (source_file, source_row)
    where started_at <= getvariable('until') and not is_implausible and reason != 'scheduled'
),

holdings as (
    select
        feed,
        territory,
        max(time_at) as newest_at
    from times
    inner join input_files using (source_file)
    group by feed, territory
    union all
    select
        feed,
        territory,
        max(polled_at) as newest_at
    from poll_times
    where polled_at <= getvariable('until')
    group by feed, territory
),

feeds as (
    select
        feed,
        max(newest_at) as newest_at
    from (
        select * from holdings
        union all by name
        select
            feed,
            coalesce(stated_at, last_time_at) as newest_at
        from input_files
        where
            (is_polls or (polled_at is not null and getvariable('settings.snapshots.omits_zeros')))
            and newest_at <= getvariable('until')
    )
    group by feed
)

select
    territory,
    max(feeds.newest_at) as as_of
from holdings
inner join feeds using (feed)
group by territory
