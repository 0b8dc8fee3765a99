-- One row per territory, with the time up to which an announcement is judged: the as-of time or,
-- where the newest poll or export may be a dropout, the time of the one before.
with doubted as (
    select territory from outlooks
    where is_possible_dropout
),

earlier as (
    select
        territory,
        polled_at as time_at
    from poll_times
    union all
    select
        unnest(territories::json::varchar[]) as territory,
        last_time_at as time_at
    from input_files
    union all
    select
        territory,
        max(started_at) as time_at
    from snapshot_readings
    inner join as_of_times using (territory)
    where started_at < as_of and territory in (select territory from doubted)
    group by territory
)

select
    territory,
    as_of,
    territory in (select territory from doubted) as is_possible_dropout,
    if(
        territory in (select territory from doubted),
        coalesce(max(time_at) filter (where time_at < as_of), '-infinity'),
        as_of
    ) as trusted_until
from as_of_times
left join earlier using (territory)
group by territory, as_of
