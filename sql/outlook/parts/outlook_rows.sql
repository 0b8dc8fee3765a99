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
    union all by name
    -- An outage that vanished has left the backlog. A feed of open outages shows no other pace.
    select
        source_file,
        source_row,
        rejected_outages.territory,
        rejected_outages.outage_id,
        rejected_outages.started_at,
        unlisted_at as restored_at,
        rejected_outages.customers,
        rejected_outages.cause,
        latitude,
        longitude
    from unlisted_outages
    inner join rejected_outages using (source_file, source_row)
    inner join parsed_rows using (source_file, source_row)
    where reason = 'vanished'
)

select
    *,
    row_key_of(source_file, source_row) as row_key
from records
