-- One row per announcement, with how far it has come and what is still out of its group.
-- Empty unless has_any_announcements: (
--     announced_at timestamp, territory varchar, timezone varchar, as_of timestamp,
--     promised_at timestamp, customers_share double, customers double, vanished_customers double,
--     restored_share double, restored_at timestamp, reached_at timestamp, judged_at timestamp,
--     is_possible_dropout boolean, has_unconfirmed_outages boolean, share_to_go double,
--     open_files varchar[], open_rows bigint[], dimension varchar, label varchar,
--     is_revised boolean
-- )
with spans as (  -- noqa: ST03
    select
        *,
        announced_at as curve
    from promised_spans
    where started_at is not null
),

groups as (
    select
        announced_at,
        exact_sum(if(started_at is null, promised_spans.customers, 0)) as vanished_customers,
        greatest(max(journal_announcements.customers) - vanished_customers, 0) as group_customers,
        exact_sum(if(is_out, promised_spans.customers, 0)) as still_out,
        coalesce(min(trusted_until) filter (where is_out), max(trusted_until)) as judged_at,
        bool_or(is_possible_dropout) as is_possible_dropout,
        bool_or(has_unconfirmed_outages) as has_unconfirmed_outages,
        list(source_file order by source_file, source_row) filter (where is_out and source_row > 0)
            as open_files,
        list(source_row order by source_file, source_row) filter (where is_out and source_row > 0)
            as open_rows
    from (
        select
            *,
            started_at is not null and restored_at is null as is_out
        from promised_spans
    ) as promised_spans
    inner join journal_announcements using (announced_at)
    left join trusted_times on promised_spans.territory = trusted_times.territory
    group by announced_at
),

reached as (
    select
        announced_at,
        min(time_at) as reached_at
    from curve_of('spans')
    inner join groups on curve = announced_at
    inner join journal_announcements using (announced_at)
    where group_customers > 0 and customers_out <= (1 - customers_share) * group_customers + 1e-6
    group by announced_at
),

of_records as (
    select
        *,
        if(is_possible_dropout or reached_at is null, reached_at, judged_at) as confirmed_at
    from groups
    left join reached using (announced_at)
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
        getvariable('longest_step_min'),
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
    coalesce(has_unconfirmed_outages, false) as has_unconfirmed_outages,
    round(1 - (1 - customers_share) * group_customers / nullif(still_out, 0), 9) as share_to_go,
    coalesce(open_files, []) as open_files,
    coalesce(open_rows, []) as open_rows,
    dimension,
    label,
    coalesce(lead(as_of) over same_group < coalesce(reached_at, 'infinity'), false) as is_revised
from journal_announcements
left join progress using (announced_at)
window
    same_group as (
        partition by territory, dimension, label, customers_share order by announced_at
    )
order by announced_at
