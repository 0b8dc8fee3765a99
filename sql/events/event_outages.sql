-- One row per accepted row, with its event. Records are grouped by time or by distance, never both.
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
    select * from by_time
    union all by name
    select * from by_distance
    union all by name
    select * from snapshot_spans
)
