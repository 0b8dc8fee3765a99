-- One row per accepted outage record, as the indices see it. None without [customers_served].
select
    source_file,
    source_row,
    territory as member,
    outage_key,
    started_at,
    started_local::date as day,
    cause,
    customers,
    minutes_between(started_at, restored_at) as duration_min,
    counts_as_sustained(
        duration_min,
        getvariable('settings.reliability.sustained_min'),
        getvariable('settings.reliability.is_limit_sustained')
    ) as is_sustained
from validated_outages
where not is_snapshots and getvariable('settings.customers_served') != '{}'
