-- At most one row, which names each status that counts though nothing says that it should.
with statuses as (
    select
        status,
        count(*) as row_count
    from parsed_rows
    where status is not null and not is_left_out and coalesce(fault = 'not_restored', true)
    group by status
),

listed_as_open as (
    select distinct lower(unnest(open_statuses::json::varchar[])) as open_status from input_files
)

select
    array_to_string(
        list(format('{} ({:,})', to_json(status), row_count) order by row_count, status)[:20], ', '
    ) || if(count(*) > 20, format(' and {:,} more', count(*) - 20), '') as statuses
from statuses
anti join listed_as_open on lower(status) = open_status
where
    not is_usual_status(status) and not is_open_status(status) and not is_cancelled_status(status)
    and not is_among(status, getvariable('settings.records.cancelled_statuses'))
    and not is_among(status, getvariable('settings.records.counted_statuses'))
having count(*) > 0
