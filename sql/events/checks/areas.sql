-- One row per event: the areas between its processes, against sums over its rows. Curves count
-- in millionths, which allows that much error for each hour of outage.
with sums as (
    select
        event_id,
        sum(customers * hours) as summed_customer_hours,
        sum(load_mw * hours) as summed_mwh,
        sum(hours) as outage_hours,
        count(customers) = count(*) as has_customers,
        count(load_mw) = count(*) as has_load
    from (
        select
            *,
            coalesce(minutes_between(started_at, restored_at), 0) / 60 as hours
        from event_outages
        where event_id is not null
    )
    group by event_id
)

select
    event_id,
    customer_hours,
    summed_customer_hours,
    energy_not_served_mwh,
    summed_mwh,
    (
        if(has_customers, abs(customer_hours - summed_customer_hours), 0)
        + if(has_load, abs(energy_not_served_mwh - summed_mwh), 0)
    ) / (
        1e-6 * (1 + outage_hours)
        + 1e-9 * (coalesce(summed_customer_hours, 0) + coalesce(summed_mwh, 0))
    ) as error_over_tolerance
from event_metrics
full join sums using (event_id)
