-- One row per territory of the files that came or went, with their earliest start in it.
select
    territory,
    min(coalesce(started_at, 'infinity')) as since
from (
    select
        territory,
        started_at
    from parsed_rows
    union all
    select
        territory,
        started_at
    from earlier_parsed_rows
    where source_file in (select unnest(getvariable('lost_files')::varchar[]))
)
group by territory
