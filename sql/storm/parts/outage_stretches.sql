-- One row per outage record, ended or not. Without customer counts, each counts as one.
select
    source_file,
    source_row,
    territory,
    outage_id,
    started_at,
    restored_at,
    coalesce(customers, 1) as customers
from validated_outages
where not is_snapshots
union all
select
    source_file,
    source_row,
    territory,
    outage_id,
    started_at,
    null as restored_at,
    coalesce(customers, 1) as customers
from open_outages
