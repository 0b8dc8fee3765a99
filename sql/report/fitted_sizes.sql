-- One row per territory or pool with a fit: the sizes that its data support and reach.
select distinct
    territory,
    supported_outage_count,
    largest_outage_count
from fitted_coefficients
