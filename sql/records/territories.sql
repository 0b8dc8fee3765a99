-- One row per territory and per pool. An outage that is still out counts toward the newest time.
with records as (
    select
        source_file,
        territory,
        min(started_at) as first_time_at,
        max(greatest(started_at, restored_at)) as last_time_at
    from validated_outages
    group by all
    union all
    select
        source_file,
        territory,
        min(started_at) as first_time_at,
        max(started_at) as last_time_at
    from rejected_outages
    where reason in ('not_restored', 'vanished') and not is_implausible
    group by all
),

memberships as (
    select distinct
        territory,
        territory as member,
        false as is_pool
    from records
    union distinct
    select
        pools.territory,
        records.territory as member,
        true as is_pool
    from (
        select
            key as territory,
            unnest(value::varchar[]) as member
        from json_each(getvariable('settings.pools'))
    ) as pools
    inner join records on pools.member in (records.territory, '*')
)

select
    memberships.territory,
    is_pool,
    list_sort(list(distinct member)) as members,
    if(count(distinct coalesce(timezone, '')) = 1, min(timezone), null) as timezone,
    min(records.first_time_at) as first_time_at,
    max(records.last_time_at) as last_time_at,
    bool_and(is_snapshots) as is_snapshots,
    bool_or(has_customers) as has_customers,
    bool_or(has_load) as has_load
from memberships
inner join records on memberships.member = records.territory
inner join input_files using (source_file)
group by memberships.territory, is_pool
order by is_pool, memberships.territory
