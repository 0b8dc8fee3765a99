-- One row per open outage record, with the confidence of its ETR.
select
    source_file,
    source_row,
    territory,
    outage_id,
    row_key_of(source_file, source_row) as row_key,
    getvariable('settings.outlook.outage_confidence')::double as confidence
from open_outages
