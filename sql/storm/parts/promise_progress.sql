-- One row per announcement, with how far it has come and what is still out of its group.
-- Empty unless has_any_announcements: (
--     announced_at timestamp, territory varchar, timezone varchar, as_of timestamp,
--     promised_at timestamp, customers_share double, customers double, vanished_customers double,
--     restored_share double, restored_at timestamp, reached_at timestamp, judged_at timestamp,
--     is_possible_dropout boolean, share_to_go double, open_files varchar[], open_rows bigint[]
-- )
with pieces as (
    select
        *,
        not is_vanished and restored_at is null as is_out,
        sum(customers) over (partition by announced_at, is_vanished order by restored_at nulls last)
            as back_by_then,
        sum(customers) over (partition by announced_at, is_vanished) as in_group
    from promised_pieces
),

of_records as (
    select
        announced_at,
        coalesce(exact_sum(if(is_vanished, 0, pieces.customers)), 0) as group_customers,
        exact_sum(if(is_vanished, pieces.customers, 0)) as vanished_customers,
        exact_sum(if(is_out, pieces.customers, 0)) as still_out,
        min(restored_at) filter (
            where in_group > 0 and back_by_then >= customers_share * in_group - 1e-6
        ) as reached_at,
        reached_at as confirmed_at,
        coalesce(min(trusted_until) filter (where is_out), max(trusted_until)) as judged_at,
        bool_or(is_possible_dropout) as is_possible_dropout,
        list(source_file order by source_file, source_row) filter (where is_out) as open_files,
        list(source_row order by source_file, source_row) filter (where is_out) as open_rows
    from pieces
    inner join journal_announcements using (announced_at)
    left join trusted_times on pieces.territory = trusted_times.territory
    group by announced_at
),

recent_readings as (  -- noqa: ST03
    select * from snapshot_readings
    inner join as_of_times using (territory)
    where started_at > (
        select min(as_of) - interval 1 day from journal_announcements
        where outages is null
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
        getvariable('settings.snapshots.min_customers')
    )
),

of_snapshots as (
    select
        announced_at,
        customers as group_customers,
        0 as vanished_customers,
        arg_max(customers_out, time_at) as still_out,
        min(time_at) filter (where most_in_hour <= (1 - customers_share) * customers + 1e-6)
            as reached_at,
        reached_at + interval 1 hour as confirmed_at,
        trusted_until as judged_at,
        is_possible_dropout
    from journal_announcements
    inner join trusted_times using (territory)
    inner join lasting_levels using (territory)
    where outages is null and time_at between journal_announcements.as_of and trusted_until
    group by announced_at, customers, trusted_until, is_possible_dropout
),

progress as (
    select * from of_records
    union all by name
    select * from of_snapshots
)

select
    announced_at,
    territory,
    timezone,
    as_of,
    promised_at,
    customers_share,
    coalesce(group_customers, customers) as customers,
    vanished_customers,
    round(1 - least(still_out, group_customers) / nullif(group_customers, 0), 9) as restored_share,
    if(confirmed_at <= judged_at, reached_at, null) as restored_at,
    reached_at,
    greatest(judged_at, as_of) as judged_at,
    coalesce(is_possible_dropout, false) as is_possible_dropout,
    round(1 - (1 - customers_share) * group_customers / nullif(still_out, 0), 9) as share_to_go,
    coalesce(open_files, []) as open_files,
    coalesce(open_rows, []) as open_rows
from journal_announcements
left join progress using (announced_at)
order by announced_at
