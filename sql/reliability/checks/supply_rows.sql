-- One row per cause in supply_causes and planned_causes.
with named as (
    select
        'supply_causes' as setting,
        unnest(getvariable('settings.reliability.supply_causes')::json::varchar[]) as named_cause
    union all
    select
        'planned_causes' as setting,
        unnest(getvariable('settings.reliability.planned_causes')::json::varchar[]) as named_cause
)

select
    setting,
    named_cause,
    count(cause) as row_count
from named
left join validated_outages on lower(named_cause) = lower(cause)
group by setting, named_cause
order by setting desc, named_cause asc
