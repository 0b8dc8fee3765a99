-- One row per input row that is set aside, with the first reason that applies.
with faulty as materialized (
    select * from row_faults
),

-- Rows that are sound in themselves, but add nothing to an outage of several rows.
merged as (
    select
        source_file,
        source_row,
        reason,
        case reason
            when 'superseded' then concat('part of the outage of ', winner_file, ' row ', winner_row)
            when 'not_restored' then 'still listed in the last poll'
            else 'no longer listed by the time of its start'
        end as detail,
        territory,
        outage_layers.started_at,
        outage_layers.started_local,
        outage_id,
        outage_layers.customers,
        cause
    from outage_layers
    inner join parsed_rows using (source_file, source_row)
    where reason is not null
),

dropouts as (
    select
        parsed_rows.*,
        'dropout' as reason,
        format('the feed was soon back at {:,}', customers_after::bigint) as detail
    from snapshot_readings
    inner join parsed_rows using (territory, started_at)
    anti join faulty using (source_file, source_row)
    where is_dropout and is_snapshots
)

select
    source_file,
    source_row,
    reason,
    detail,
    territory,
    started_at,
    started_local,
    outage_id,
    customers,
    cause,
    implausibility is not null as is_implausible,
    if(reason = 'superseded', winner_file, null) as winner_file,
    if(reason = 'superseded', winner_row, null) as winner_row
from (
    select * from faulty
    union all by name
    select * from merged
    union all by name
    select * from dropouts
)
order by source_file, source_row
