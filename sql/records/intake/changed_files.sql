-- One row per territory, with the earliest start in it of the files that came or went. A file with
-- no rows may still end outages, so every territory is listed, if only since the end of time.
-- An empty snapshot ends readings at its own time.
with lost as not materialized (
    select * from earlier_parsed_rows
    where source_file in (select unnest(getvariable('lost_files')::varchar[]))
),

starts as (
    select
        territory,
        started_at
    from parsed_rows
    union all
    select
        territory,
        started_at
    from lost
    union all
    -- Once a row is gone, nothing else could tell which rows it was linked to.
    select
        territory,
        started_at
    from earlier_parsed_rows
    semi join lost using (territory, outage_id)
    where getvariable('are_ids_linked')
    union all
    select
        unnest(territories::json::varchar[]) as territory,
        getvariable('first_empty_snapshot')::timestamp as started_at
    from (select distinct territories from input_files)
)

select
    territory,
    min(coalesce(started_at, 'infinity')) as since
from starts
group by territory
