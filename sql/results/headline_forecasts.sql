-- One row per territory or pool with a bound, for an event of 10 outages or, where the data
-- support it, of 100.
select distinct on (territory)
    territory,
    outage_count,
    event_duration_mean_min / 60 as mean_h,
    event_duration_bound_min / 60 as bound_h
from forecasts
where outage_count in (10, 100) and not is_extrapolated and event_duration_bound_min is not null
order by territory asc, outage_count desc
