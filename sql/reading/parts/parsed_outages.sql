-- One row per input row, with its cells read as times and numbers; null where they cannot be.
with cells as (
    select
        raw_outages.*,
        file_rank,
        is_snapshots,
        is_polls,
        input_files.polled_at,
        has_customers,
        has_load,
        timezone,
        duration_unit_min,
        is_date_shared,
        coalesce(fixed_territory, read_name(territory_text), 'unknown') as territory,
        read_time(start_text, day_first) as start_time,
        case when duration_unit_min is null then read_time(end_text, day_first) end as end_time,
        case when has_start_clock then read_lone_clock(start_clock_text, clock_digits) end
            as start_clock,
        case when has_end_clock then read_lone_clock(end_clock_text, clock_digits) end
            as end_clock,
        has_start_clock,
        has_end_clock,
        case
            when duration_unit_min is not null
                then read_duration_min(
                    end_text, duration_unit_min, contains(decimal_comma_fields, 'duration')
                )
        end as duration_min,
        read_number(customers_text, contains(decimal_comma_fields, 'customers')) as customer_count,
        read_number(load_text, contains(decimal_comma_fields, 'load')) as megawatts,
        read_degrees(latitude_text, 90) as north,
        read_degrees(longitude_text, 360) as east
    from raw_outages
    inner join input_files using (source_file)
),

clocks as (
    select
        *,
        plausible(case
            when has_start_clock then start_time.wall::date + to_microseconds(start_clock.micros)
            else start_time.wall
        end) as start_wall,
        plausible(case
            when has_end_clock then end_time.wall::date + to_microseconds(end_clock.micros)
            else end_time.wall
        end) as end_wall,
        if(has_start_clock, start_clock.offset_s, start_time.offset_s) as start_offset_s,
        if(has_end_clock, end_clock.offset_s, end_time.offset_s) as end_offset_s
    from cells
),

starts as (
    select
        clocks.*,
        case
            when start_offset_s is not null then start_wall - to_seconds(start_offset_s)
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
            when end_offset_s is not null then end_wall - to_seconds(end_offset_s)
            when before_s is null then end_wall
            else first_instant(end_wall, changes_at, before_s, after_s)
        end as first_end,
        case
            when abs(duration_min) < 1e8
                then plausible(started_at + to_microseconds(round(duration_min * 60e6)::bigint))
            when started_at is null or first_end is null or first_end >= started_at then first_end
            when
                end_offset_s is null
                and second_instant(end_wall, changes_at, before_s, after_s) >= started_at
                then second_instant(end_wall, changes_at, before_s, after_s)
            when not is_date_shared then first_end
            when end_offset_s is not null or before_s is null then first_end + interval 1 day
            else first_instant(end_wall + interval 1 day, changes_at, before_s, after_s)
        end as restored_at
    from starts
    left join zone_days
        on starts.timezone = zone_days.timezone and starts.end_wall::date = zone_days.zone_day
),

outages as (
    select
        *,
        case
            when is_snapshots or restored_at is not null then false
            else (is_date_shared or is_blank(end_text)) and is_blank(end_clock_text)
        end as is_end_blank,
        has_customers and customer_count is null and is_blank(customers_text) as is_customers_blank,
        case
            when is_customers_blank and not is_snapshots then 0
            when customer_count >= 0 and customer_count < 1e10 then abs(customer_count)
        end as customers,
        case
            when has_load and is_blank(load_text) then 0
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
    is_snapshots,
    is_polls,
    polled_at,
    status_text as status,
    try_cast(updated_text as double) as revision,
    timezone is not null or start_offset_s is not null as is_start_instant,
    timezone is not null or coalesce(end_offset_s, if(end_wall is null, start_offset_s, null))
    is not null as is_end_instant,
    case
        when has_extra_cells then 'extra_cells'
        when started_at is null then 'bad_start'
        when is_end_blank then 'not_restored'
        when restored_at is null and not is_snapshots then 'bad_end'
        when restored_at < started_at then 'ends_before_start'
        when restored_at = started_at then 'zero_duration'
        when (has_customers and customers is null) or (has_load and load_mw is null)
            then 'bad_number'
    end as fault,
    case
        when fault is null then null
        when fault = 'extra_cells' then 'more cells than the header has'
        when fault = 'bad_start' then 'start: ' || as_written(start_text, start_clock_text)
        when fault != 'bad_number'
            then
                if(duration_unit_min is null, 'end: ', 'duration: ')
                || as_written(end_text, end_clock_text)
        when
            has_customers and customers is null
            then 'customers: ' || as_written(customers_text, null)
        else 'load_mw: ' || load_text
    end as offending_cell
from outages
