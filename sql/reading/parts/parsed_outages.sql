-- One row per input row, with its cells read as times and numbers; null where they cannot be.
-- A poll has no end, so its own time is read in the end's place, and named at the last step.
with texts as (
    select
        *,
        if(is_polls, polled_text, end_text) as later_text,
        case when is_plain_time(start_text) then try_cast(start_text as timestamp) end
            as plain_start,
        case when is_plain_time(later_text) then try_cast(later_text as timestamp) end as plain_end
    from raw_outages
    inner join input_files using (source_file)
),

-- The patterns for times are slow to bind and to run, so they stand once, for the rows in need.
cells as (
    select
        *,
        coalesce(fixed_territory, read_name(territory_text), 'unknown') as territory,
        case
            when
                plain_start is null or coalesce(updated_text, estimate_text) is not null
                or (is_polls and end_text is not null)
                or (plain_end is null and later_text is not null and duration_unit_min is null)
                then list_transform(
                    [
                        start_text, if(duration_unit_min is null, later_text, null), updated_text,
                        estimate_text, estimated_text,
                        if(is_polls, end_text || coalesce(' ' || end_clock_text, ''), null)
                    ],
                    lambda cell: read_time(with_offset(cell, zone_offsets), day_first)
                )
        end as times,
        case
            when has_start_clock or has_end_clock
                then list_transform(
                    [start_clock_text, end_clock_text],
                    lambda cell: read_lone_clock(with_offset(cell, zone_offsets), clock_digits)
                )
        end as lone_clocks,
        case
            when duration_unit_min is not null
                then read_duration_min(
                    end_text, duration_unit_min, contains(decimal_comma_fields, 'duration')
                )
        end as duration_min,
        read_number(customers_text, contains(decimal_comma_fields, 'customers')) as affected_count,
        case
            when has_still_out
                then read_number(still_out_text, contains(decimal_comma_fields, 'customers'))
        end as still_out_count,
        read_number(load_text, contains(decimal_comma_fields, 'load')) * load_unit_mw as megawatts,
        read_degrees(latitude_text, 90) as north,
        read_degrees(longitude_text, 360) as east
    from texts
),

days as (
    select
        *,
        coalesce(plain_start, struct_extract(times[1], 'wall')) as written_start,
        coalesce(plain_end, struct_extract(times[2], 'wall'), if(is_polls, polled_at, null))
            as written_end,
        lone_clocks[1] as start_clock,
        lone_clocks[2] as end_clock,
        case
            when written_start between timestamp '1970-01-02' and timestamp '2099-12-30' then false
            else is_blank(start_text) or is_placeholder(start_text, written_start)
        end as has_no_start,
        case
            when is_polls or is_snapshots then false
            when
                end_text is null or duration_min is not null
                or written_end between timestamp '1970-01-02' and timestamp '2099-12-30'
                then false
            when says_not_yet(end_text) then true
            when duration_unit_min is not null then false
            else is_placeholder(end_text, written_end) or is_marked_estimate(end_text)
        end as is_end_false
    from cells
),

clocks as (
    select
        * exclude (start_offset_s, end_offset_s),
        plausible(case
            when is_end_false then null
            when has_end_clock then written_end::date + to_microseconds(end_clock.micros)
            else written_end
        end) as end_wall,
        plausible(case
            when
                has_no_start
                then if(is_polls and coalesce(id_text, latitude_text) is not null, end_wall, null)
            when has_start_clock then written_start::date + to_microseconds(start_clock.micros)
            else written_start
        end) as start_wall,
        coalesce(
            if(has_end_clock, end_clock.offset_s, struct_extract(times[2], 'offset_s')),
            end_offset_s
        ) as end_shift_s,
        case
            when has_no_start then end_shift_s
            when has_start_clock then coalesce(start_clock.offset_s, start_offset_s)
            else coalesce(struct_extract(times[1], 'offset_s'), start_offset_s)
        end as start_shift_s
    from days
),

starts as (
    select
        clocks.*,
        case
            when start_shift_s is not null then start_wall - to_seconds(start_shift_s)
            when before_s is null then start_wall
            else first_instant(start_wall, changes_at, before_s, after_s)
        end as started_at,
        case
            when before_s is null then start_wall
            else started_at + to_seconds(if(started_at >= changes_at, after_s, before_s))
        end as started_local
    from clocks
    left join zone_days
        on clocks.timezone = zone_days.timezone and clocks.start_wall::date = zone_days.zone_day
),

ends as (
    select
        starts.*,
        case
            when end_shift_s is not null then end_wall - to_seconds(end_shift_s)
            when before_s is null then end_wall
            else first_instant(end_wall, changes_at, before_s, after_s)
        end as first_end,
        case
            when is_end_false then null
            when abs(duration_min) < 1e8
                then plausible(started_at + to_microseconds(round(duration_min * 60e6)::bigint))
            when started_at is null or first_end is null or first_end >= started_at then first_end
            when
                end_shift_s is null
                and second_instant(end_wall, changes_at, before_s, after_s) >= started_at
                then second_instant(end_wall, changes_at, before_s, after_s)
            when not is_date_shared then first_end
            when end_shift_s is not null or before_s is null then first_end + interval 1 day
            else first_instant(end_wall + interval 1 day, changes_at, before_s, after_s)
        end as later_at,
        case
            when is_polls and end_shift_s is null
                then nullif(second_instant(end_wall, changes_at, before_s, after_s), first_end)
        end as second_poll
    from starts
    left join zone_days
        on starts.timezone = zone_days.timezone and starts.end_wall::date = zone_days.zone_day
),

outages as (
    select
        *,
        case
            when
                coalesce(estimate_text, updated_text, if(is_polls, end_text, null)) is not null
                or is_end_estimated
                then list_transform(
                    [
                        (times[4], estimate_offset_s), (times[5], estimated_offset_s),
                        (times[3], updated_offset_s), (times[6], restored_offset_s)
                    ],
                    lambda given: instant_of(given[1], given[2], timezone)
                )
        end as other_times,
        case when is_end_estimated then null when is_polls then other_times[4] else later_at end
            as restored_at,
        -- A short whole number is a revision, though a spreadsheet could take it for a date.
        case when not regexp_full_match(updated_text, '\d{1,8}') then other_times[3] end
            as updated_at,
        case
            when is_snapshots or is_polls then false
            when is_end_estimated then true
            when later_at is not null then false
            when is_end_false then true
            else (is_date_shared or is_blank(end_text)) and is_blank(end_clock_text)
        end as is_end_blank,
        case when affected_count is null then is_blank_count(customers_text) else false end
            as lacks_affected,
        case when has_still_out then is_blank_count(still_out_text) else true end
            as lacks_still_out,
        -- Once an outage has ended, 0 still out says nothing of how many it affected.
        has_customers and lacks_affected
        and (lacks_still_out or coalesce(still_out_count = 0 and restored_at is not null, false))
            as is_customers_blank,
        case
            when is_customers_blank and not is_snapshots then 0
            else as_count(if(lacks_affected, still_out_count, affected_count))
        end as customers,
        as_count(still_out_count) as customers_still_out,
        has_customers
        and (customers is null or (customers_still_out is null and not lacks_still_out))
            as has_bad_count,
        case
            when has_load and (is_blank(load_text) or is_error(load_text)) then 0
            when megawatts >= 0 and megawatts < 1e10 then abs(megawatts)
        end as load_mw,
        north + east is not null and (north != 0 or east != 0) as is_located
    from ends
)

select
    source_file,
    source_row,
    file_rank,
    territory,
    started_at,
    restored_at,
    started_local,
    is_end_blank,
    customers,
    is_customers_blank,
    cause_text as cause,
    load_mw,
    read_name(id_text) as outage_id,
    if(is_located, north, null) as latitude,
    if(is_located, east, null) as longitude,
    coalesce(other_times[1], if(is_end_estimated and not is_polls, later_at, null))
        as estimate_at,
    other_times[2] as estimated_at,
    customers_still_out,
    not lacks_affected as has_affected_count,
    read_name(crew_text) as crew,
    is_snapshots,
    is_polls,
    if(is_polls, later_at, null) as polled_at,
    is_polls and has_no_start as lacks_start,
    updated_at,
    case
        when is_polls then second_poll
        when updated_at is not null and coalesce(times[3].offset_s, updated_offset_s) is null
            then nullif(timezone(timezone, times[3].wall)::timestamp, updated_at)
    end as second_at,
    read_name(status_text) as status,
    case
        when updated_text is null then null
        when regexp_full_match(updated_text, '\pL*[ .#]*\d{1,15}(\.\d+)?')
            then regexp_extract(updated_text, '\d[\d.]*')::double
        when length(updated_text) = 1 then ascii(upper(updated_text))
        else
            epoch(struct_extract(times[3], 'wall'))
            - coalesce(struct_extract(times[3], 'offset_s'), 0)
    end as revision,
    timezone is not null or start_shift_s is not null as is_start_instant,
    timezone is not null or if(end_wall is null, start_shift_s, end_shift_s) is not null
        as is_end_instant,
    coalesce(is_left_out, false) as is_left_out,
    case
        when has_extra_cells then 'extra_cells'
        when started_at is null or (is_polls and later_at is null) then 'bad_start'
        when is_end_blank then 'not_restored'
        when later_at is null and not is_snapshots then 'bad_end'
        when restored_at < started_at and not is_polls then 'ends_before_start'
        when restored_at = started_at and not is_polls then 'zero_duration'
        when has_bad_count or (has_load and load_mw is null) then 'bad_number'
    end as fault,
    case
        when fault is null then null
        when fault = 'extra_cells' then 'more cells than the header has'
        when is_polls and later_at is null then 'polled: ' || as_written(polled_text, null)
        when fault = 'bad_start' then 'start: ' || as_written(start_text, start_clock_text)
        when fault != 'bad_number'
            then
                if(duration_unit_min is null, 'end: ', 'duration: ')
                || as_written(end_text, end_clock_text)
        when customers is null and (not lacks_affected or not has_still_out) and has_customers
            then 'customers: ' || as_written(customers_text, null)
        when has_bad_count then 'customers_still_out: ' || still_out_text
        else 'load_mw: ' || load_text
    end as offending_cell
from outages
