-- One row per territory and time with snapshots, which add up unless they are set aside. Under
-- omits_zeros, a territory reads 0 at the snapshot that no longer lists it. A row that is set
-- aside still lists it, so that a blank count is no restoration.
-- Empty unless has_any_feed: (territory varchar, started_at timestamp, customers_out double)
with listings as (  -- noqa: ST03
    select
        feed,
        territory,
        started_at,
        coalesce(reason != 'superseded', true) and newest_time_at is not null as is_believed
    from judged_rows
    inner join feed_files using (source_file, is_snapshots)
    where is_snapshots and getvariable('settings.snapshots.omits_zeros')
    union all by name
    select
        *,
        true as is_believed
    from empty_snapshots
),

sums as (
    select
        territory,
        started_at,
        exact_sum(customers) as customers_out
    from judged_rows
    where is_snapshots and reason is null
    group by territory, started_at
)

select * from sums
union all
select
    territory,
    lapsed_at as started_at,
    0 as customers_out
from
    reading_ends_of(
        'listings', getvariable('settings.snapshots.step_min'), getvariable('longest_step_min')
    )
semi join sums using (territory, started_at)
