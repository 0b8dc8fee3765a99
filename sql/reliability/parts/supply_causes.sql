-- One row per cause in supply_causes, which match in any letter case.
select distinct lower(cause) as folded_cause
from (
    select unnest(getvariable('settings.reliability.supply_causes')::json::varchar[]) as cause
)
