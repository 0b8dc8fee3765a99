-- One row per outage or snapshot with no id that several files give in different ways.
with shared_starts as (
    select
        territory,
        started_at
    from validated_outages
    inner join input_files using (source_file)
    where outage_id is null
    group by all
    having min(file_rank) < max(file_rank)
)

select
    territory,
    started_at,
    count(distinct file_rank) as file_count,
    min(source_file || ' row ' || source_row) as one_row,
    max(source_file || ' row ' || source_row) as other_row
from validated_outages
inner join input_files using (source_file)
semi join shared_starts using (territory, started_at)
where outage_id is null
group by
    territory,
    started_at,
    if(input_files.is_snapshots, null, (customers, load_mw, cause, latitude, longitude))
having file_count > 1
order by territory, started_at
