-- One row per file and territory: how much could be read, the span of time, and on which clock.
with judged as (
    select
        *,
        fault in ('extra_cells', 'bad_start', 'bad_end', 'bad_number')
        and not (fault = 'bad_number' and is_snapshots and is_customers_blank) as is_unreadable
    from parsed_outages
)

select
    source_file,
    territory,
    count(*) as row_count,
    count(*) filter (where is_unreadable) as unreadable_count,
    min(source_row) filter (where is_unreadable) as first_unreadable_row,
    min(started_at) as first_time_at,
    max(greatest(started_at, restored_at)) as last_time_at,
    bool_or(started_at is not null and (is_start_instant or is_end_instant)) as has_instants,
    bool_or(started_at is not null and not (is_start_instant and is_end_instant))
        as has_wall_clocks,
    bool_and(started_local = started_local::date) as is_always_midnight
from judged
group by all
order by all
