-- One row per territory and year that the newest publication changed: past years first, and then
-- those that moved most.
select
    *,
    year < last_year_before as is_past,
    count(last_year_before) over () = 0 as is_first_publication
from changes
order by
    is_past desc nulls last,
    abs(customer_hours_after - customer_hours_before) desc nulls last,
    territory asc,
    year asc
