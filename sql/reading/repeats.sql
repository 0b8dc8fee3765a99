-- One row: how each row that repeats the id of an earlier one in its territory is related to it.
with lines as (
    select
        parsed_outages.*,
        row_digest
    from parsed_outages
    inner join raw_outages using (source_file, source_row)
    where outage_id is not null and started_at is not null and not is_polls and not is_snapshots
    qualify row_number() over (partition by row_digest order by source_file, source_row) = 1
),

pairs as (
    select
        *,
        lag(source_file) over in_order as earlier_file,
        lag(started_at) over in_order as earlier_start,
        lag(restored_at) over in_order as earlier_end,
        lag(customers) over in_order as earlier_customers,
        lag(revision) over in_order as earlier_revision
    from lines
    window in_order as (
        partition by territory, outage_id order by started_at, source_file, revision, source_row
    )
)

select
    count(*) as repeat_count,
    count(*) filter (where started_at = earlier_end) as continued_count,
    count(*) filter (where started_at = earlier_start and earlier_end is null) as open_count,
    count(*) filter (
        where revision != earlier_revision and started_at - earlier_start <= correction_window()
    ) as revised_count,
    count(*) filter (
        where (started_at, restored_at, customers)
        is not distinct from (earlier_start, earlier_end, earlier_customers)
    ) as same_count
from pairs
-- Exports that overlap repeat each other's ids, and the rules for corrections see to that.
where earlier_file = source_file or (earlier_file is not null and started_at = earlier_end)
