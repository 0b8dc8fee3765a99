-- One row per territory with a record by the time `until`, with the as-of time that an export made
-- then would have had: the newest time so far in the feeds that held it so far.
with times as (
    select
        source_file,
        territory,
        if(restored_at <= getvariable('until'), restored_at, started_at) as time_at
    from validated_outages
    where started_at <= getvariable('until')
    union all
    select
        source_file,
        territory,
        started_at as time_at
    from rejected_outages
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
            last_time_at as newest_at
        from input_files
        where last_time_at <= getvariable('until')
    )
    group by feed
)

select
    territory,
    max(feeds.newest_at) as as_of
from holdings
inner join feeds using (feed)
group by territory
