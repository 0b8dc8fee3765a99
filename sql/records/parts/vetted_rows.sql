-- One row per input row, with its file's standing, the user's verdict, and why it cannot be right.
-- An end that is only an estimate is taken out here, and so is no end to any later rule.
with served as (
    select
        places.key as territory,
        map(list(years.key::int), list(years.value::double)) as served_by_year,
        max(years.value::double) as most_served
    from json_each(getvariable('settings.customers_served')) as places
    cross join json_each(places.value) as years
    where getvariable('settings.customers_served') != '{}'
    group by places.key
),

-- Of two verdicts, "void" comes later in the alphabet, and wins.
verdicts as (
    select
        source_file,
        source_row,
        max(verdict) as verdict,
        arg_max_null(why, (verdict, decision_number)) as why
    from decided_rows
    group by source_file, source_row
),

files as (
    select
        source_file,
        file_name,
        file_version,
        file_rank,
        feed,
        export_number,
        is_correcting,
        is_polls,
        arrived_at,
        list_transform(open_statuses::json::varchar[], lambda each: lower(each)) as open_list
    from input_files
),

timed as not materialized (
    select
        *,
        greatest(
            started_at,
            polled_at,
            -- An end that can be an estimate may lie further ahead.
            if(
                restored_at <= arrived_at + longest_estimate()
                and is_open_at(arrived_at + slack(not has_wall_clock), started_at),
                null,
                restored_at
            )
        ) as latest_at,
        latest_at > arrived_at + interval 2 day as is_far_ahead,
        if(is_far_ahead and verdict = 'right', 'infinity', arrived_at + slack(not has_wall_clock))
            as ahead_after,
        case
            when verdict = 'right' then null
            when is_far_ahead
                then
                    format(
                        'has the time {}, though its file came on {}', latest_at, arrived_at::date
                    )
            when customers >= 99999 and regexp_full_match(customers::varchar, '9+\.0')
                then format('has {} customers, which is a placeholder', customers::bigint)
            when customers > 2 * coalesce(served_by_year[year(started_local)], most_served)
                then format('has {:,} customers, over twice those served', customers::bigint)
            when customers > 0 and restored_at >= started_at + interval 365 day
                then format(
                    'keeps customers out for {:,} days', date_sub('day', started_at, restored_at)
                )
        end as implausibility,
        coalesce(started_at > ahead_after and implausibility is null, false) as is_scheduled,
        coalesce(
            implausibility is null and not is_polls and not is_snapshots
            and (
                restored_at > ahead_after
                or case when open_list is not null then list_contains(open_list, lower(status)) end
            ),
            false
        ) as is_held_open
    from parsed_rows
    inner join files using (source_file)
    left join served using (territory)
    left join verdicts using (source_file, source_row)
)

select
    * exclude (restored_at, is_end_blank, estimate_at, fault, offending_cell, open_list),
    if(is_held_open, null, timed.restored_at) as restored_at,
    timed.is_end_blank or is_held_open as is_end_blank,
    coalesce(timed.estimate_at, if(is_held_open, timed.restored_at, null)) as estimate_at,
    is_held_open or (timed.is_end_blank and timed.estimate_at is not null) as is_said_open,
    case
        when timed.fault in ('extra_cells', 'bad_start') then timed.fault
        when is_scheduled then 'scheduled'
        when is_held_open then 'not_restored'
        else timed.fault
    end as fault,
    case
        when timed.fault in ('extra_cells', 'bad_start') then timed.offending_cell
        when is_scheduled then 'had not begun when its file came'
        when is_held_open and not timed.is_end_blank then 'its end is only an estimate'
        else timed.offending_cell
    end as offending_cell,
    case
        when implausibility is not null or verdict = 'void' then null
        when is_polls then if(polled_at <= ahead_after, polled_at, null)
        when is_scheduled then null
        when is_held_open then started_at
        else greatest(started_at, timed.restored_at)
    end as newest_time_at
from timed
