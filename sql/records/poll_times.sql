-- One row per feed, territory and poll that lists an outage of it, with the next poll.
with listings as (
    select
        feed,
        territory,
        polled_at,
        min(coalesce(started_at, polled_at)) as started_at
    from parsed_rows
    inner join poll_feeds using (source_file)
    where getvariable('has_any_polls') and polled_at is not null
    group by all
),

polls as (
    select
        feed,
        polled_at,
        lead(polled_at) over (partition by feed order by polled_at) as own_next_at
    from (
        select
            feed,
            polled_at
        from listings
        union distinct
        select
            feed,
            file_polled_at
        from poll_feeds
        where file_polled_at is not null
    )
),

feeds as (
    select
        feed,
        min(polled_at) as first_poll_at,
        min(own_next_at) as second_poll_at,
        max(polled_at) as last_poll_at,
        median(minutes_between(polled_at, own_next_at)) as median_step_min
    from polls
    group by feed
),

prep_1 as (
    select distinct
        feed,
        territory
    from listings
),

holdings as (
    select * from feeds
    inner join prep_1 using (feed)
),

successions as (
    select
        own.feed,
        min(if(later.first_poll_at > own.last_poll_at, later.first_poll_at, later.second_poll_at))
            as successor_at
    from holdings as own
    inner join holdings as later
        on own.territory = later.territory and own.last_poll_at <= later.first_poll_at
    group by own.feed
)

select
    feed,
    territory,
    polled_at,
    started_at,
    coalesce(own_next_at, successor_at) as next_poll_at,
    coalesce(minutes_between(polled_at, next_poll_at) > 4 * median_step_min, false)
        as is_before_silence
from listings
inner join polls using (feed, polled_at)
inner join feeds using (feed)
left join successions using (feed)
order by feed, polled_at, territory
