-- One row per outage or snapshot that several files or sheets seem to give, and that no two ids
-- tell apart.
with spans as (
    select
        territory,
        date_trunc('minute', min(started_at)) as first_at,
        date_trunc('minute', max(started_at)) as last_at
    from validated_outages
    group by territory, source_file
),

-- Files mostly follow each other in time, and then their rows need not be compared.
overlaps_by_file as (
    select
        territory,
        first_at,
        last_at,
        max(last_at) over (
            partition by territory order by first_at
            rows between unbounded preceding and 1 preceding
        ) as earlier_last_at
    from spans
    qualify first_at <= earlier_last_at
),

overlapping as (
    select
        territory,
        min(first_at) as overlap_from,
        max(least(last_at, earlier_last_at)) as overlap_until
    from overlaps_by_file
    group by territory
),

outages as not materialized (
    select
        *,
        date_trunc('minute', started_at) as start_minute
    from validated_outages
    inner join overlapping using (territory)
    anti join upheld_rows using (source_file, source_row)
    where
        start_minute between overlap_from and overlap_until
        and (outage_key is null or getvariable('settings.records.repeated_ids') = 'steps')
),

-- One of any two files is not the largest, which is most of a home as a rule.
elsewhere as (
    select
        territory,
        start_minute
    from outages
    where source_file != (select arg_max(source_file, (row_count, source_file)) from input_files)
),

shared_starts as (
    select
        territory,
        start_minute
    from outages
    semi join elsewhere using (territory, start_minute)
    group by all
    having min(source_file) < max(source_file)
)

select
    territory,
    start_minute,
    count(distinct source_file) as file_count,
    min(source_file || ' row ' || source_row) as one_row,
    max(source_file || ' row ' || source_row) as other_row
from outages
semi join shared_starts using (territory, start_minute)
group by
    territory,
    start_minute,
    if(is_snapshots, null, (customers, load_mw, cause, latitude, longitude))
having file_count > 1 and count(distinct ltrim(outage_id, '0')) <= 1
order by territory, start_minute, one_row
