-- One row per status of a trial reading, null too, and what becomes of its rows.
select
    status,
    fate,
    count(*) as row_count
from trial_rows
group by status, fate
order by row_count desc, status asc
