-- One row per territory that was published before, with the share of its rows that are gone.
with counts as (
    select
        territory,
        count(*) filter (where is_first_step is not false) as before,
        0 as after
    from published.event_outages
    group by territory
    union all
    select
        territory,
        0 as before,
        count(*) filter (where is_first_step is not false) as after
    from event_outages
    group by territory
)

select
    territory,
    sum(before)::bigint as count_before,
    sum(after)::bigint as count_after,
    (count_before - count_after) / count_before as lost_share
from counts
group by territory
having count_before > 0
order by count_before - count_after desc, territory asc
