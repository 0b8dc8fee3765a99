-- One row per cause in supply_causes.
with causes as (
    select cause from validated_outages
    where getvariable('settings.reliability.supply_causes') != '[]'
)

select
    supply_cause,
    count(cause) as row_count
from supply_causes
left join causes on folded_cause = lower(cause)
group by supply_cause
order by supply_cause
