-- One row per row that a later version of its name, or a file that corrects, tells differently.
-- Any later export of its feed may also correct a row that is still out.
with told as not materialized (
    select * from rival_rows
    where getvariable('may_have_corrections')
),

first_versions as (
    select
        file_name,
        min(file_version) as first_version
    from input_files
    group by file_name
),

-- A nightly dump repeats each row, of which the newest stands for all.
corrections as materialized (
    select
        territory,
        started_at,
        outage_id,
        feed,
        if(file_version > first_version, file_name, null) as versioned_name,
        is_correcting,
        is_sound or is_cancelled or (is_end_blank and implausibility is null) as is_usable,
        max(file_version) as file_version,
        max(export_number) as export_number,
        max(place) as place,
        arg_max_null(restored_at, place) as restored_at
    from told
    inner join first_versions using (file_name)
    where is_correcting or export_number > 1
    group by all
),

starts as (
    select
        territory,
        started_at,
        outage_id is null as lacks_id,
        feed,
        versioned_name,
        is_correcting,
        is_usable,
        max(file_version) as file_version,
        max(export_number) as export_number,
        max(place) as place
    from corrections
    group by all
),

pairs as (
    -- The territory was corrected.
    select
        told.source_file,
        told.source_row,
        told.file_name,
        told.file_version,
        told.file_rank,
        told.is_sound,
        told.is_end_blank and told.feed = newer.feed and told.export_number < newer.export_number
            as is_open_in_feed,
        'territory' as correction,
        newer.versioned_name as newer_name,
        newer.file_version as newer_version,
        newer.is_correcting,
        newer.is_usable,
        newer.place as winner
    from told
    inner join corrections as newer
        on told.outage_id = newer.outage_id and told.started_at = newer.started_at
    where told.territory != newer.territory
    union all
    -- The start was. In a log that is cut at midnight, a row that follows another is no correction.
    select
        told.source_file,
        told.source_row,
        told.file_name,
        told.file_version,
        told.file_rank,
        told.is_sound,
        told.is_end_blank and told.feed = newer.feed and told.export_number < newer.export_number
            as is_open_in_feed,
        'start' as correction,
        newer.versioned_name as newer_name,
        newer.file_version as newer_version,
        newer.is_correcting,
        newer.is_usable,
        newer.place as winner
    from told
    inner join corrections as newer
        on told.outage_id = newer.outage_id and told.territory = newer.territory
    where
        told.started_at != newer.started_at
        and may_be_one_start(told.started_at, newer.started_at)
        and not told.is_snapshots
        and not coalesce(
            getvariable('settings.records.repeated_ids') = 'continued'
            and (newer.started_at >= told.restored_at or told.started_at >= newer.restored_at),
            false
        )
    union all
    -- Lacking ids, anything but these two was.
    select
        told.source_file,
        told.source_row,
        told.file_name,
        told.file_version,
        told.file_rank,
        told.is_sound,
        told.is_end_blank and told.feed = newer.feed and told.export_number < newer.export_number
            as is_open_in_feed,
        'rest' as correction,
        newer.versioned_name as newer_name,
        newer.file_version as newer_version,
        newer.is_correcting,
        newer.is_usable,
        newer.place as winner
    from told
    inner join starts as newer
        on told.territory = newer.territory and told.started_at = newer.started_at
    where told.outage_id is null or newer.lacks_id
)

select
    source_file,
    source_row,
    bool_and(correction = 'rest') as has_same_start,
    bool_or(correction = 'territory') as has_moved,
    max(winner) as winner
from pairs
where
    winner[1] > file_rank
    and (
        is_correcting
        or is_open_in_feed
        or (newer_name = file_name and newer_version > file_version)
    )
    and (is_usable or not is_sound)
group by source_file, source_row
