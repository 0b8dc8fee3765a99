-- One row per doubtful outage, the newest first. The check exports_agree tells of rows that differ
-- only in their end.
select
    source_file,
    source_row,
    string_agg(detail, ' and ' order by doubt) as doubts,
    decision_lines(territory, outage_id, started_local) as lines_to_paste
from doubtful_outages
where doubt != 'counted_twice' or outage_id is not null
group by source_file, source_row, territory, outage_id, started_local
order by started_local desc, source_file asc, source_row asc
