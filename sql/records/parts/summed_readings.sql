-- One row per territory and time with snapshots, which add up unless they are set aside.
-- Materialized, since dips are found in it and then marked in it.
with faulty as (
    select * from row_faults
    where getvariable('has_any_feed')
)

select
    territory,
    started_at,
    exact_sum(customers) as customers_out
from parsed_rows
anti join faulty using (source_file, source_row)
where getvariable('has_any_feed') and is_snapshots
group by territory, started_at
