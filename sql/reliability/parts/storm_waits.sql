-- One row per finished event of 10 outages or more with customers: how long they waited on average.
select
    territory,
    false as is_pool,
    reporting_year(started_local, getvariable('settings.reliability.year_starts')) as year,
    epoch(started_at) / (365.25 * 86400) as start_years,
    outage_count,
    customer_hours / customers_interrupted as wait_h
from event_metrics
where outage_count >= 10 and not is_ongoing and customer_hours > 0
order by territory, started_at, event_id
