-- One row per territory and time from which a number of customers are out, with the most that were
-- out in the hour from then: on an outage map they count as restored only once the reading has
-- stayed down that long. `readings` names some rows of snapshot_readings, each with its as_of. This
-- is no part, since each query needs only a few days and sorting all readings is slow.
create or replace temp macro levels_of(readings, step_min, longest_step_min, min_customers) as table
    with kept as (
        select
            territory,
            as_of,
            started_at,
            is_before_dip,
            if(customers_out < min_customers, 0, customers_out) as customers_out,
            started_at + to_seconds(60 * step_min::double) as lapses_at,
            started_at + to_seconds(60 * longest_step_min::double) as due_at,
            lead(started_at) over (partition by territory order by started_at) as next_at
        from query_table(readings)
        where not is_dropout
    ),

    steps as (
        select
            territory,
            started_at as time_at,
            customers_out
        from kept
        union all
        select
            territory,
            lapses_at as time_at,
            0 as customers_out
        from kept
        where not is_before_dip and coalesce(due_at < next_at, due_at <= as_of)
    )

    select
        *,
        max(customers_out) over (
            partition by territory order by time_at
            range between current row and interval 3599 second following
        ) as most_in_hour
    from steps;

-- One row per reading that the next snapshot of its feed ends, by lacking its territory. `listings`
-- names rows with a feed, a territory, a time and whether that time is believed. An empty snapshot
-- has no territory. The rows of one snapshot may be written over some time, so it lacks only the
-- territories that have no row within a third of step_min.
create or replace temp macro reading_ends_of(listings, step_min, longest_step_min) as table
    with listed as (
        select
            feed,
            territory,
            started_at,
            to_seconds(60 * step_min::double) as step,
            lead(started_at) over (partition by territory order by started_at, feed) as next_at
        from query_table(listings)
        where territory is not null
    ),

    snapshots as (
        select distinct
            feed,
            started_at as lapsed_at
        from query_table(listings)
        where is_believed
    )

    select
        territory,
        started_at,
        lapsed_at
    from listed
    asof inner join snapshots on listed.feed = snapshots.feed and started_at + step / 3 < lapsed_at
    where
        lapsed_at <= started_at + to_seconds(60 * longest_step_min::double)
        and coalesce(next_at > lapsed_at + step / 3, true);
