-- One row per accepted outage that the next or the newest version of its name spans and lacks.
with versions as (
    select
        file_name,
        file_version,
        min(first_time_at) as first_time_at,
        max(last_time_at) as last_time_at
    from input_files
    where not is_polls and not is_snapshots
    group by file_name, file_version
),

successors as (
    select
        file_name,
        file_version,
        unnest(list_distinct([
            lead(file_version) over (partition by file_name order by file_version),
            max(file_version) over (partition by file_name)
        ])) as later_version
    from versions
),

spans as (
    select
        source_file,
        file_name,
        successors.file_version,
        later_version,
        later.first_time_at as span_start,
        later.last_time_at as span_end
    from successors
    inner join input_files using (file_name, file_version)
    inner join versions as later using (file_name)
    where later.file_version = later_version and later_version > successors.file_version
),

missing as materialized (
    select
        source_file,
        source_row,
        file_name,
        later_version
    from validated_outages
    inner join spans using (source_file)
    where started_at between span_start and span_end
),

later_rows as (
    select
        file_name,
        file_version as later_version,
        territory,
        started_at,
        coalesce(outage_id, '') as outage_id
    from parsed_rows
    inner join input_files using (source_file)
    where (file_name, file_version) in (select (file_name, later_version) from missing)
),

earlier_rows as (
    select
        source_file,
        source_row,
        file_name,
        file_version,
        later_version,
        territory,
        started_at,
        coalesce(outage_id, '') as outage_id
    from parsed_rows
    inner join spans using (source_file)
    semi join missing using (source_file, later_version)
    where started_at between span_start and span_end
),

repeats as (
    select distinct
        *,
        true as is_repeated
    from later_rows
),

-- A version that repeats few of the earlier rows in its span is an export of changes only.
compared as (
    select
        source_file,
        source_row,
        later_version,
        is_repeated is not null as is_found,
        avg(is_found::int) over (partition by file_name, file_version, later_version) as found_share
    from earlier_rows
    left join repeats using (file_name, later_version, territory, started_at, outage_id)
)

select
    source_file,
    source_row,
    'vanished' as doubt,
    format('is no longer in version {} of its file', min(later_version)) as detail
from compared
semi join missing using (source_file, source_row, later_version)
where not is_found and found_share > 0.5
group by source_file, source_row
