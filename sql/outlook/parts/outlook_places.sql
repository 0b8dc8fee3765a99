-- One row per territory, with its as-of time: the newest in the files that hold it.
-- Materialized, since several queries read it.
with holdings as (
    select
        unnest(territories::json::varchar[]) as territory,
        last_time_at
    from input_files
),

newest as (
    select
        territory,
        max(last_time_at) as newest_in_files
    from holdings
    group by territory
),

memberships as (
    select
        unnest(members) as territory,
        territories.territory as pool
    from territories
    where is_pool
),

pooled as (
    select
        territory,
        list(pool order by pool) as pool_names
    from memberships
    group by territory
),

-- Times with offsets and no zone to read them in are kept in UTC, and must be labelled so.
in_utc as (
    select distinct
        territory,
        'UTC' as utc
    from validated_outages
    where started_local != started_at
)

select
    territory,
    coalesce(timezone, utc) as timezone,
    is_snapshots,
    greatest(newest_in_files, last_time_at) as as_of,
    to_json(coalesce(pool_names, []))::varchar as pools,
    getvariable('settings.snapshots.step_min')::double as step_min,
    getvariable('settings.snapshots.min_customers')::double as min_customers,
    getvariable('settings.snapshots.dropout_min')::double as dropout_min,
    getvariable('settings.records.repeated_ids') != 'steps' as is_layered
from territories
left join newest using (territory)
left join pooled using (territory)
left join in_utc using (territory)
where not is_pool
order by territory
