-- One row per outage record, and per territory and time with snapshots, all as numbers.
with outages as (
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
),

snapshots as (
    select
        territory,
        started_at,
        customers,
        false as is_dropout
    from validated_outages
    where is_snapshots
    union all
    select
        territory,
        started_at,
        customers,
        true as is_dropout
    from rejected_outages
    where reason = 'dropout'
),

records as (
    select * from outages
    union all by name
    select
        territory,
        started_at,
        exact_sum(customers) as customers,
        bool_and(is_dropout) as is_dropout
    from snapshots
    group by territory, started_at
)

select
    territory,
    territory_number,
    epoch_us(started_at) / 60e6 as start_min,
    coalesce(records.customers, 0) as customers,
    coalesce(epoch_us(restored_at) / 60e6, 'infinity'::double) as end_min,
    if(outage_key is null, 'nan'::double, hash(outage_key)::double) as outage_number,
    coalesce(is_dropout, false) as is_dropout
from records
inner join outlook_places using (territory)
