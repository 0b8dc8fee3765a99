-- One row per cause in supply_causes, which match in any letter case.
select
    min(cause) as supply_cause,
    lower(cause) as folded_cause
from (
    select unnest(getvariable('settings.reliability.supply_causes')::json::varchar[]) as cause
)
group by folded_cause
