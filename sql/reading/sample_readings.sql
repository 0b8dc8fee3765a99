-- One row per filled cell of a sample, read in every way that it might be meant. `sample_cells`
-- has the sample's cells, each with its column and row.
with cells as (
    select
        column_index,
        row_index,
        tidy(cell) as cell
    from sample_cells
),

evidence as (
    select bool_or(order_evidence(date_parts(cell)) = 'day') as day_first from cells
)

select
    column_index,
    row_index,
    cell,
    plausible(read_time(cell, day_first).wall) as moment,
    moment is null and read_lone_clock(cell, if(strlen(cell) > 4, 6, 4)) is not null as is_clock,
    coalesce(read_number(cell, false), read_number(cell, true)) as amount,
    contains(cell, ':') and read_duration_min(cell, 1, false) is not null as is_span
from cells
cross join evidence
where not is_blank(cell)
order by column_index, row_index
