-- One row per entry under [[decisions]].
select
    decision_number,
    concat_ws(', ', decided_territory, decided_id, decided_start) as selection,
    count(source_row) as row_count
from decisions
left join decided_rows using (decision_number)
group by all
order by decision_number
