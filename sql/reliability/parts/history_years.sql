-- One row per territory or pool: the years from its first record to its last, less the gaps in its
-- records. A pool's history runs while any member's does.
with changes as (
    select
        territory as member,
        unnest([first_time_at, last_time_at]) as changed_at,
        unnest([1, -1]) as change
    from territories
    union all
    select
        territory as member,
        unnest([last_day_before + 1, first_day_after])::timestamp as changed_at,
        unnest([-1, 1]) as change
    from record_gaps
),

stretches as (
    select
        territory,
        sum(sum(change)) over in_order as recording_count,
        minutes_between(changed_at, lead(changed_at) over in_order) as length_min
    from changes
    inner join territory_members using (member)
    group by territory, changed_at
    window in_order as (partition by territory order by changed_at)
)

select
    territory,
    nullif(exact_sum(least(recording_count, 1) * length_min), 0) / (365.25 * 1440) as years
from stretches
group by territory
