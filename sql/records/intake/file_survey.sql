-- One row per file: how much could be read, its span of plausible time, and on which clocks.
with weighed as (
    select
        *,
        fault in ('extra_cells', 'bad_start', 'bad_end', 'bad_number')
        and not (fault = 'bad_number' and is_snapshots and is_customers_blank) as is_unreadable,
        implausibility is null and coalesce(verdict != 'void', true) as do_times_count
    from vetted_rows
),

shares as (
    select
        source_file,
        territory,
        count(*) as row_count,
        count(*) filter (where is_unreadable) as unreadable_count,
        min((source_row, offending_cell)) filter (where is_unreadable) as first_unreadable,
        min(started_at) filter (where do_times_count) as first_time_at,
        max(greatest(started_at, restored_at, polled_at)) filter (where do_times_count)
            as last_time_at,
        min(started_local) filter (where do_times_count) as first_start,
        max(started_local) filter (where do_times_count) as last_start,
        bool_or(has_instant) as has_instants,
        bool_or(has_wall_clock) as has_wall_clocks,
        bool_and(started_local = started_local::date and not is_snapshots) as is_always_midnight
    from weighed
    group by all
)

select
    input_files.source_file,
    coalesce(sum(shares.row_count), 0)::bigint as row_count,
    coalesce(sum(unreadable_count), 0)::bigint as unreadable_count,
    min(first_unreadable) as first_unreadable,
    min(shares.first_time_at) as first_time_at,
    greatest(max(shares.last_time_at), max(polled_at)) as last_time_at,
    min(first_start) as first_start,
    max(last_start) as last_start,
    bool_and(is_always_midnight) as is_always_midnight,
    coalesce(list_sort(list(territory) filter (where territory is not null)), []) as territories,
    {
        'instants': coalesce(list_sort(list(territory) filter (where has_instants)), []),
        'clocks': coalesce(list_sort(list(territory) filter (where has_wall_clocks)), [])
    } as time_kinds
from input_files
left join shares on input_files.source_file = shares.source_file
group by input_files.source_file
