-- One row per territory with a changed row. A layer depends on all the rows of its outage. Whole
-- minutes, since a check compares their rows.
with territories as (
    select territory from changed
    union distinct
    select unnest(territories::json::varchar[]) as territory
    from (select distinct territories from input_files)
    where getvariable('has_linked_rows')
)

select
    territory,
    date_trunc('minute', least(min(changed.since), min(linked_span.since))) as since,
    date_trunc('minute', least(min(changed.since), min(linked_span.read_since))) as read_since
from territories
left join changed using (territory)
left join linked_span on true
group by territory
