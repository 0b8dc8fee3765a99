-- One row per open outage record and dimension of [outlook] by, with the confidence to tell it at.
with labels as (
    select * from open_outage_labels
    union all by name
    select
        source_file,
        source_row,
        territory,
        'cause' as dimension,
        cause_label(cause) as label
    from open_outages
)

select
    territory,
    dimension,
    label,
    row_key_of(source_file, source_row) as row_key,
    getvariable('settings.outlook.confidence')::double as confidence
from labels
where list_contains(getvariable('settings.outlook.by')::json::varchar[], dimension)
