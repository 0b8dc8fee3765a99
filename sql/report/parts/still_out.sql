-- One row per outage record that is still out, with its territory's as-of time.
-- Empty unless has_as_of_times: (source_file varchar, source_row bigint, territory varchar,
-- started_at timestamp, started_local timestamp, customers double, cause varchar,
-- is_first_step boolean, as_of timestamp)
select
    source_file,
    source_row,
    territory,
    started_at,
    started_local,
    customers,
    cause,
    outage_key is null
    or row_number() over (partition by territory, outage_key order by started_at) = 1
        as is_first_step,
    as_of
from open_outages
inner join as_of_times using (territory)
