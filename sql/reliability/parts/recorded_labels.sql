-- One row per territory, year, dimension and label with an outage, in the dimensions that have a
-- file under [customers_served_by].
select
    territory,
    year,
    dimension,
    label
from reliability_breakdown
semi join label_customers using (dimension)
where basis = 'all' and not is_pool
