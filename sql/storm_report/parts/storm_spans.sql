-- One row per span in which some customers were out, in the members of the territories `listed`: a
-- layer of an outage, or a reading of an outage map. began_at is the start of its whole outage.
-- Materialized, since every query of the report reads it.
with members as (
    select * from as_of_times
    where territory in (
        select member from territory_members
        where list_contains(getvariable('listed')::varchar[], territory_members.territory)
    )
),

readings as (  -- noqa: ST03
    select * from snapshot_readings
    inner join members using (territory)
)

select
    territory as member,
    as_of,
    false as is_reading,
    source_file,
    source_row,
    hash(territory, outage_key, if(outage_key is null, (source_file, source_row), null)) as outage,
    min(started_at) over (partition by outage) as began_at,
    started_at,
    restored_at,
    coalesce(customers, 0) as customers,
    cause
from outage_layers
inner join members using (territory)
union all by name
select
    territory as member,
    as_of,
    true as is_reading,
    time_at as began_at,
    time_at as started_at,
    lead(time_at) over (partition by territory order by time_at) as restored_at,
    customers_out as customers
from
    levels_of(
        'readings',
        getvariable('settings.snapshots.step_min'),
        getvariable('longest_step_min'),
        getvariable('settings.snapshots.min_customers')
    )
inner join members using (territory)
qualify customers_out > 0
