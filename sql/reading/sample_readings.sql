-- One row per filled cell of a sample, read in every way that it might be meant. `sample_cells`
-- has the sample's cells, each with its column and row. `zone_offsets` has every abbreviation.
with cells as (
    select
        column_index,
        row_index,
        tidy(cell) as cell
    from sample_cells
),

filled as (
    select
        *,
        with_offset(cell, getvariable('zone_offsets')) as zoned
    from cells
    where not (
        is_blank(cell) or is_error(cell) or is_hidden_count(cell)
        or cell = getvariable('no_result')
    )
),

evidence as (
    select bool_or(order_evidence(date_parts(zoned)) = 'day') as day_first from filled
),

-- Each step is apart from the next, since a macro is planned again wherever its alias is used.
readings as (
    select
        *,
        read_time(zoned, day_first).wall as wall,
        read_lone_clock(zoned, if(strlen(cell) > 4, 6, 4)).micros // 1000000 as clock_s,
        coalesce(read_number(cell, false), read_number(cell, true)) as amount
    from filled
    cross join evidence
),

judged as (
    select
        *,
        coalesce(is_placeholder(cell, wall) and cell != '0', false) as is_dummy,
        if(coalesce(amount, epoch(wall)) is null and strlen(cell) < 60, cell, null) as label
    from readings
)

select
    column_index,
    row_index,
    cell,
    if(is_dummy, null, plausible(wall)) as moment,
    clock_s,
    moment is null and clock_s is not null as is_clock,
    amount,
    amount is null and read_duration_min(cell, 1, false) is not null as is_span,
    clock_range(cell).first != '' as is_range,
    coalesce(is_cancelled_status(cell), false) as is_cancelled,
    coalesce(is_restored_status(label), false) as is_restored,
    likely_crew_stage(label) as crew_stage
from judged
-- A placeholder says nothing of its column, but a clock on a dummy date does.
where not (is_dummy and coalesce(clock_s not between 1 and 86339, true) and strlen(cell) > 8)
order by column_index, row_index
