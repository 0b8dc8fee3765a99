-- One row per long stretch with no records.
select
    territory,
    last_day_before::varchar as last_day_before,
    first_day_after::varchar as first_day_after,
    silent_days
from record_gaps
order by silent_days desc, territory asc, last_day_before asc
