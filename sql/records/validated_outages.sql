-- One row per input row that was not set aside. A row of an outage whose count changes as it goes
-- takes the times and customers of its layer.
select
    parsed.* exclude (
        started_at, restored_at, started_local, customers, is_customers_blank, load_mw,
        is_end_blank, status, revision, polled_at, has_instant, has_wall_clock, duplicate_of,
        fault, offending_cell, is_left_out
    ),
    coalesce(layer.started_at, parsed.started_at) as started_at,
    coalesce(layer.restored_at, parsed.restored_at) as restored_at,
    coalesce(layer.started_local, parsed.started_local) as started_local,
    coalesce(layer.customers, parsed.customers) as customers,
    coalesce(layer.is_customers_blank, parsed.is_customers_blank) as is_customers_blank,
    coalesce(layer.load_mw, parsed.load_mw) as load_mw,
    coalesce(
        layer.outage_key,
        if(getvariable('settings.records.repeated_ids') = 'steps', outage_id, null)
    ) as outage_key,
    coalesce(layer.has_gap, false) as has_gap
from parsed_rows as parsed
anti join rejected_outages using (source_file, source_row)
left join outage_layers as layer using (source_file, source_row)
