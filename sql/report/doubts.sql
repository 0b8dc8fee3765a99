-- One row per doubt about rows that count all the same. The warnings quote some of them.
select
    doubt,
    count(*) as row_count
from doubtful_outages
group by doubt
order by row_count desc, doubt asc
