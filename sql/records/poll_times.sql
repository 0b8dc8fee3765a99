-- One row per territory and poll that lists an outage of it, with the next poll of its feed.
with listings as (
    select distinct
        feed,
        territory,
        polled_at
    from parsed_rows
    inner join poll_feeds using (source_file)
    where polled_at is not null
),

polls as (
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
),

usual_steps as (
    select
        feed,
        median(step_min) as median_step_min
    from (
        select
            feed,
            minutes_between(lag(polled_at) over (partition by feed order by polled_at), polled_at)
                as step_min
        from polls
    )
    group by feed
),

holdings as (
    select distinct
        territory,
        feed
    from listings
),

-- Feeds that share a territory are one, as when a month's name is in the files' names.
kindred as (
    select distinct
        own.feed as own_feed,
        other.feed
    from holdings as own
    inner join holdings as other on own.territory = other.territory
),

covering as (
    select distinct
        territory,
        kindred.feed
    from holdings
    inner join kindred on holdings.feed = kindred.own_feed
),

asked as (
    select
        territory,
        polled_at,
        feed
    from (select distinct
        territory,
        polled_at
    from listings)
    inner join covering using (territory)
)

select
    territory,
    asked.polled_at,
    min(polls.polled_at) as next_poll_at,
    coalesce(
        minutes_between(asked.polled_at, next_poll_at) > 4 * min(median_step_min), false
    ) as is_before_silence
from asked
asof left join polls on asked.feed = polls.feed and asked.polled_at < polls.polled_at
inner join usual_steps on asked.feed = usual_steps.feed
group by territory, asked.polled_at
