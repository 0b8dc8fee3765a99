-- One row per territory in which rows that share an id count as separate outages.
with named as not materialized (
    select
        territory,
        outage_id,
        hash(territory, outage_id) as id_hash
    from validated_outages
    where
        outage_id is not null
        and outage_key is null
        and not is_snapshots
        and getvariable('settings.records.repeated_ids') = 'separate'
),

-- Sorting numbers is quicker than grouping text.
neighbours as (
    select
        id_hash,
        lag(id_hash) over () as earlier_hash
    from (
        select id_hash from named
        order by id_hash
    )
),

repeated as (
    select
        territory,
        outage_id,
        count(*) as row_count
    from named
    semi join neighbours on named.id_hash = earlier_hash and neighbours.id_hash = earlier_hash
    group by all
    having count(*) > 1
)

select
    territory,
    count(*) as repeated_count,
    min(outage_id) as example_id
from repeated
group by territory
order by repeated_count desc, territory asc
