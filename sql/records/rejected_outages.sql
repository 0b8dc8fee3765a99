-- One row per input row that is set aside, with the first reason that applies.
with faulty as materialized (
    select * from row_faults
),

gone as (
    select
        source_file,
        source_row,
        is_gone
    from unlisted_outages
    where is_gone
),

set_aside as (
    select
        faulty.* replace (
            if(reason = 'not_restored' and is_gone, 'vanished', reason) as reason,
            if(reason = 'not_restored' and is_gone, 'a later export lacks it', detail) as detail
        )
    from faulty
    left join gone using (source_file, source_row)
),

-- Rows that are sound in themselves, but add nothing to an outage of several rows.
merged as (
    select
        source_file,
        source_row,
        reason,
        case reason
            when 'superseded'
                then concat('part of the outage of ', winner_file, ' row ', winner_row)
            when 'not_restored' then 'still listed in the last poll'
            else 'no longer listed by the time of its start'
        end as detail,
        territory,
        outage_layers.started_at,
        outage_layers.started_local,
        outage_id,
        outage_layers.customers,
        cause,
        estimate_at
    from outage_layers
    inner join parsed_rows using (source_file, source_row)
    where reason is not null
),

dropouts as (
    select
        parsed_rows.*,
        started_at as newest_time_at,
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
    if(reason = 'superseded', winner_row, null) as winner_row,
    coalesce(is_end_blank, false) as is_end_blank,
    estimate_at,
    if(reason = 'superseded', null, newest_time_at) as newest_time_at
from (
    select * from set_aside
    union all by name
    select * from merged
    union all by name
    select * from dropouts
)
order by source_file, source_row
