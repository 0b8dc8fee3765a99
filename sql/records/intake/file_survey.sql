-- One row per file: how much could be read, its span of plausible time, and on which clocks.
with weighed as (
    select
        *,
        fault in ('extra_cells', 'bad_start', 'bad_end', 'bad_number')
        and not (fault = 'bad_number' and is_snapshots and is_customers_blank) as is_unreadable,
        newest_time_at is not null and not is_scheduled as do_times_count,
        greatest(started_at, polled_at) between ahead_after and ahead_after + zone_slack()
            as is_ahead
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
        max(newest_time_at) as last_time_at,
        bool_or(not is_end_blank) as has_ends,
        bool_or(estimate_at is not null) as has_estimates,
        count_if(is_open) as open_count,
        min(updated_at) as first_updated_at,
        max(updated_at) filter (where updated_at <= ahead_after) as last_updated_at,
        count_if(updated_at is not null and outage_id is not null)
        > count(distinct if(updated_at is null, null, outage_id)) as has_changes,
        count_if(is_ahead) as ahead_count,
        -- Planned work lies ahead too, but it comes with a planned end.
        count_if(is_ahead and estimate_at is null) as unplanned_count,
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
    coalesce(max(polled_at > arrived_at + slack(timezone is not null or end_offset_s = 0)), false)
        as is_poll_ahead,
    greatest(max(shares.last_time_at), if(is_poll_ahead, null, max(polled_at))) as last_time_at,
    is_poll_ahead or coalesce(sum(ahead_count) >= 10 or sum(unplanned_count) >= 3, false)
        as is_clock_ahead,
    coalesce(bool_or(has_ends), false) as has_ends,
    coalesce(bool_or(shares.has_estimates), false) as has_estimates,
    coalesce(sum(open_count), 0)::bigint as open_count,
    if(bool_or(has_changes), min(first_updated_at), null) as changes_from,
    max(shares.last_updated_at) as last_updated_at,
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
