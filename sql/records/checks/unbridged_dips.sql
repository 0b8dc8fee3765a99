-- One row per territory whose feed dips, while dropout_min is not set. Under step_min, a silence
-- counts as a dip to 0.
with dips as (
    select
        territory,
        started_at
    from snapshot_readings
    where customers_after is not null
    union all
    select
        territory,
        started_at + span_of(getvariable('settings.snapshots.step_min')) as started_at
    from snapshot_readings
    where is_before_dip
)

select
    territory,
    min(started_at)::varchar as first_dip_at
from dips
where getvariable('settings.snapshots.dropout_min') is null
group by territory
order by count(distinct started_at) desc, territory asc
