-- One row for each of the ten territories and years that the newest publication changed the most.
select
    left(territory, 200) as territory,
    year,
    coalesce(columns('^outages_(before|after)$'), 0),
    round(columns('^customer_hours_(before|after)$'))::bigint,
    count(*) over () as change_count
from changes
-- In a first publication everything is new, which tells nothing.
qualify bool_or(changes.outages_before > 0) over ()
order by
    abs(
        coalesce(changes.customer_hours_after, 0) - coalesce(changes.customer_hours_before, 0)
    ) desc,
    changes.territory asc,
    year asc
limit 10
