-- One row per outage record, with an end or without. Its row_key stands for its file and row.
with records as (
    select
        source_file,
        source_row,
        territory,
        outage_id,
        started_at,
        restored_at,
        customers,
        cause,
        outage_key,
        latitude,
        longitude
    from validated_outages
    where not is_snapshots
    union all by name
    select
        unended_outages.* exclude (started_local),
        latitude,
        longitude
    from unended_outages
    inner join parsed_rows using (source_file, source_row)
)

select
    *,
    row_key_of(source_file, source_row) as row_key
from records
