-- One row per reading that lies within a dip, or before a long one. A dip is a reading of 1,000 or
-- more, then only readings under a tenth of it, or none, and soon one over half of it. Without
-- dropout_min, soon is an hour.
-- Empty unless has_any_feed: (
--     territory varchar, started_at timestamp, customers_after double, is_before_dip boolean
-- )
-- Time is cut into slots of that length, so that a reading need only be held against two.
with readings as not materialized (
    select
        *,
        coalesce(getvariable('settings.snapshots.dropout_min'), 60) as soon_min,
        floor(epoch(started_at) / 60 / soon_min) as slot
    from summed_readings
),

highs as (
    select
        territory,
        started_at as before_at,
        customers_out as customers_before,
        unnest([slot, slot + 1]) as slot
    from readings
    where customers_out >= 1000
),

dips as materialized (
    select
        territory,
        before_at,
        customers_before,
        min(started_at) as after_at,
        arg_min(customers_out, started_at) as customers_after,
        min(slot) as last_slot
    from highs
    inner join readings using (territory, slot)
    where
        started_at > before_at
        and minutes_between(before_at, started_at) <= soon_min
        and customers_out >= 100
        and 10 * customers_out >= customers_before
    group by territory, before_at, customers_before
    having 2 * customers_after > customers_before
),

dip_slots as (
    select
        *,
        unnest([last_slot - 1, last_slot]) as slot
    from dips
),

-- One dip may lie within another.
low_readings as (
    select
        territory,
        started_at,
        max((after_at, customers_after))[2] as customers_after
    from readings
    inner join dip_slots using (territory, slot)
    where started_at > before_at and started_at < after_at
    group by territory, started_at
),

silences as (
    select
        territory,
        before_at as started_at,
        true as is_before_dip
    from dips
    where minutes_between(before_at, after_at) > getvariable('longest_step_min')
)

select
    territory,
    started_at,
    customers_after,
    is_before_dip
from low_readings
full join silences using (territory, started_at)
