-- One row per territory in which rows that share an id count as separate outages.
with repeated as (
    select
        territory,
        outage_id,
        count(*) as row_count
    from validated_outages
    where outage_id is not null and not is_snapshots and getvariable('repeated_ids') = 'separate'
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
