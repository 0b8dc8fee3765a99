-- One row per stretch in which a feed may have dipped: a reading of 1,000 or more, then only
-- readings under a tenth of it, or none, and soon one over half of it. Without dropout_min, soon is
-- an hour.
-- Materialized, since both a table and its check read it.
with faulty as (
    select * from row_faults
    where getvariable('has_any_feed')
),

readings as (
    select
        territory,
        started_at,
        exact_sum(customers) as customers_out
    from parsed_rows
    anti join faulty using (source_file, source_row)
    where getvariable('has_any_feed') and is_snapshots
    group by territory, started_at
),

-- A reading under 100 is under a tenth of any that matters, and so as good as none.
-- Time is cut into slots of that length, so that a reading need only be held against two.
notable as materialized (
    select
        *,
        coalesce(getvariable('settings.snapshots.dropout_min'), 60) as soon_min,
        floor(epoch(started_at) / 60 / soon_min) as slot
    from readings
    where customers_out >= 100
),

highs as (
    select
        territory,
        started_at as before_at,
        customers_out as customers_before,
        unnest([slot, slot + 1]) as slot
    from notable
    where customers_out >= 1000
)

select
    territory,
    before_at,
    customers_before,
    min(started_at) as after_at,
    arg_min(customers_out, started_at) as customers_after
from highs
inner join notable using (territory, slot)
where
    started_at > before_at
    and minutes_between(before_at, started_at) <= soon_min
    and 10 * customers_out >= customers_before
group by territory, before_at, customers_before
having 2 * customers_after > customers_before
