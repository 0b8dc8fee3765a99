-- One row per outage record with no end that can be right, however old.
select
    source_file,
    source_row,
    territory,
    outage_id,
    started_at,
    started_local,
    if(has_customers, greatest(customers, 0), null) as customers,
    cause,
    if(getvariable('settings.records.repeated_ids') = 'steps', outage_id, null) as outage_key
from rejected_outages
inner join input_files using (source_file)
where reason = 'not_restored' and not is_implausible and not is_snapshots
