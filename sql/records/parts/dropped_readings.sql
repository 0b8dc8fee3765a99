-- One row per snapshot that lies within a dip.
-- Materialized, since both a table and its check read it.
with reaching as (
    -- One dip may lie within another.
    select
        territory,
        before_at,
        max((after_at, customers_after))
            over (partition by territory order by before_at)
            as recovery
    from feed_dips
),

-- Only a reading under a tenth of the highest can be in one, which spares sorting the others.
ceilings as (
    select
        territory,
        max(customers_before) / 10 as highest
    from feed_dips
    group by territory
),

low_readings as (
    select
        source_file,
        source_row,
        territory,
        started_at
    from parsed_rows
    inner join ceilings using (territory)
    where is_snapshots and customers < highest
)

select
    source_file,
    source_row,
    recovery[2] as customers_after
from low_readings
asof inner join reaching
    on low_readings.territory = reaching.territory and low_readings.started_at > reaching.before_at
where started_at < recovery[1]
