-- One row per outage record, and per territory and time with snapshots, with its times in minutes.
with records as (
    select
        territory,
        started_at,
        restored_at,
        customers,
        outage_key
    from validated_outages
    where not is_snapshots
    union all by name
    select
        territory,
        started_at,
        customers,
        outage_key
    from unended_outages
    union all by name
    select
        territory,
        started_at,
        customers_out as customers,
        is_dropout
    from snapshot_readings
)

select
    territory,
    epoch_us(started_at) / 60e6 as start_min,
    coalesce(records.customers, 0) as customers,
    coalesce(epoch_us(restored_at) / 60e6, 'infinity'::double) as end_min,
    if(outage_key is null, 'nan'::double, hash(outage_key)::double) as outage_number,
    coalesce(is_dropout, false) as is_dropout
from records
