-- One row per sound row that continues another of its id, or is continued: one starts as the other
-- ends, as in a log that is cut at midnight. None unless repeated_ids = "continued".
with faulty as (
    select * from row_faults
    where getvariable('settings.records.repeated_ids') = 'continued'
),

records as (
    select
        *,
        coalesce(started_at != lag(restored_at) over by_start, true) as is_beginning
    from parsed_rows
    anti join faulty using (source_file, source_row)
    where
        getvariable('settings.records.repeated_ids') = 'continued'
        and outage_id is not null
        and restored_at is not null
    window by_start as (
        partition by territory, outage_id order by started_at, restored_at, source_file, source_row
    )
),

chained as (
    select
        *,
        sum(is_beginning::int) over by_start as chain_number
    from records
    window by_start as (
        partition by territory, outage_id order by started_at, restored_at, source_file, source_row
    )
)

select
    source_file,
    source_row,
    territory,
    concat_ws(' ', outage_id, chain_number) as outage_key,
    row_number() over (chain order by started_at) as piece_number,
    started_at as piece_start,
    max(restored_at) over chain as outage_end,
    started_local - started_at as local_offset,
    customers,
    is_customers_blank,
    load_mw,
    false as has_gap
from chained
window chain as (partition by territory, outage_id, chain_number)
qualify count(*) over chain > 1
