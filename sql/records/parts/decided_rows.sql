-- One row per input row and decision that selects it. A start may leave its seconds out.
select
    source_file,
    source_row,
    decision_number,
    verdict,
    why
from parsed_rows
inner join decisions
    on
        (decided_id is null or decided_id = outage_id)
        and (decided_territory is null or decided_territory = territory)
        and (
            decided_start is null
            or decided_start in (started_local, date_trunc('minute', started_local))
        )
