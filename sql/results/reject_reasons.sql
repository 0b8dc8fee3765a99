-- One row per reason for which rows were set aside. An outage that is still out is no such row,
-- and nor is one that was joined to the other rows of its outage.
select
    reason,
    count(*) as row_count
from rejected_outages
anti join open_outages using (source_file, source_row)
where reason != 'superseded' or winner_file is not null
group by reason
order by row_count desc, reason asc
