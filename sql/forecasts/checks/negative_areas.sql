-- One row per territory or pool for which the paper's formula for an area turns negative.
select
    territory,
    count(*) as negative_count,
    min(outage_count) as first_outage_count
from resilience_metrics
inner join fitted_coefficients using (territory)
where
    (quantity = 'customers_mean' and customer_hours_mean is null)
    or (quantity = 'load_mean' and energy_not_served_mean_mwh is null)
group by territory
order by first_outage_count, territory
