-- One value: whether any outage is in two polls. Lists of new outages would pass for polls else.
select count(*) > 0 as is_any_polled_twice
from (
    select territory
    from parsed_outages
    where is_polls and fault is null
    group by territory, coalesce(outage_id, started_at::varchar)
    having min(polled_at) < max(polled_at)
)
