-- One row per territory, with its as-of time and the settings that its outlook needs.
-- Materialized, since several queries read it.
with memberships as (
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
    as_of,
    to_json(coalesce(pool_names, []))::varchar as pools,
    getvariable('longest_step_min')::double as step_min,
    getvariable('settings.snapshots.min_customers')::double as min_customers,
    getvariable('settings.snapshots.dropout_min')::double as dropout_min,
    is_possible_dropout,
    territory in (
        select territory from open_outages
        where is_unconfirmed
    ) as has_unconfirmed_outages,
    getvariable('settings.outlook.use_estimates')::boolean as uses_estimates
from territories
inner join as_of_times using (territory)
left join pooled using (territory)
left join in_utc using (territory)
where not is_pool
order by territory
