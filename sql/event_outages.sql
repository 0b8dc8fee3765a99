-- One row per accepted row, with its event. `grouped_outages` is events/by_time.sql, or with
-- within_km events/by_distance.sql.
select
    event_id,
    source_file,
    source_row,
    territory,
    started_at,
    restored_at,
    started_local,
    customers,
    is_customers_blank,
    load_mw,
    cause,
    is_first_step,
    is_last_step,
    coalesce(has_gap, false) as has_gap
from (
    select * from grouped_outages
    union all by name
    select * from snapshot_spans
)
