-- One row per row of reading_levels, with the most that were out in the hour from then. Customers
-- on an outage map count as restored only once the reading has stayed down that long.
select
    territory,
    time_at,
    customers_out,
    max(customers_out) over (
        partition by territory order by time_at
        range between current row and interval 3599 second following
    ) as most_in_hour
from reading_levels
