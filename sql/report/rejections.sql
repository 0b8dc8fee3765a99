-- One row per reason for which rows were set aside, with the first three of them. An outage that is
-- still out is no fault, and is left out.
select
    reason,
    count(*) as row_count,
    min_by(
        { 'source_file': source_file, 'source_row': source_row, 'detail': detail },
        (source_file, source_row),
        3
    ) as examples
from set_aside_rows
group by reason
order by row_count desc, reason asc
