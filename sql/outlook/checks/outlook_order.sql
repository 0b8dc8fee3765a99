-- One row per outlook with a bound, and how far that lies above what it must not fall under.
select
    territory,
    customers_share,
    remaining_bound_min - greatest(
        remaining_median_min,
        lag(remaining_bound_min) over (partition by territory order by customers_share)
    ) as margin_min
from outlooks
where remaining_bound_min is not null
