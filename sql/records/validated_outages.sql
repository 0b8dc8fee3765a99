-- One row per input row that was not set aside.
select
    source_file,
    source_row,
    territory,
    started_at,
    restored_at,
    started_local,
    customers,
    is_customers_blank,
    cause,
    load_mw,
    outage_id,
    latitude,
    longitude,
    is_snapshots,
    if(getvariable('settings.records.repeated_ids') = 'steps', outage_id, null) as outage_key
from parsed_outages
anti join rejected_outages using (source_file, source_row)
