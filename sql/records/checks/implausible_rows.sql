-- One row per row that is set aside since it cannot be right, the newest first.
select
    source_file,
    source_row,
    if(reason = 'implausible', detail, 'has no end, and an impossible start or count') as detail,
    decision_lines(territory, outage_id, started_local) as lines_to_paste
from rejected_outages
where is_implausible and reason in ('implausible', 'not_restored')
order by started_local desc, source_file asc, source_row asc
