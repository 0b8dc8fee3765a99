-- One row per reason for which rows were set aside. An outage that is still out is no such row.
select
    reason,
    count(*) as row_count
from rejected_outages
anti join open_outages using (source_file, source_row)
group by reason
order by row_count desc, reason asc
