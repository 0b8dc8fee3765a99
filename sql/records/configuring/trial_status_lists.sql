-- One row: the statuses of a trial reading that seem to belong in each list under [records].
select
    list(distinct status order by status) filter (where is_called_off_status(status))
        as cancelled_statuses,
    list(distinct status order by status) filter (where is_polls and is_restored_status(status))
        as restored_statuses
from (select distinct on (status, is_polls) * from parsed_outages)
