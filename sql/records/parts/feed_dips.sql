-- One row per stretch in which a feed may have dipped: a reading of 1,000 or more, then only readings under a
-- tenth of it, or none, and soon one over half of it.
-- Without dropout_min, soon is an hour.
-- Materialized, since both a table and its check read it.
with readings as (
    select
        territory,
        started_at,
        exact_sum(customers) as customers_out
    from parsed_rows
    anti join (
        select * from row_faults
        where getvariable('has_any_feed')
    ) using (source_file, source_row)
    where getvariable('has_any_feed') and is_snapshots
    group by territory, started_at
),

-- A reading under 100 is under a tenth of any that matters, and so as good as none.
followed as (
    select
        *,
        list({ 'read_at': started_at, 'customers_out': customers_out }) over (
            partition by territory order by started_at
            range between interval 1 microsecond following
            and span_of(coalesce(getvariable('settings.snapshots.dropout_min'), 60)) following
        ) as next_readings
    from readings
    where customers_out >= 100
),

recoveries as (
    select
        territory,
        started_at,
        customers_out,
        list_sort(list_filter(
            next_readings, lambda reading: 10 * reading.customers_out >= followed.customers_out
        ))[1] as recovery
    from followed
    where customers_out >= 1000
)

select
    territory,
    started_at as before_at,
    customers_out as customers_before,
    recovery.read_at as after_at,
    recovery.customers_out as customers_after
from recoveries
where 2 * recovery.customers_out > customers_out
