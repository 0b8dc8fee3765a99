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
        territory as newer_territory,
        started_at as newer_start,
        outage_id as newer_id,
        feed as newer_feed,
        if(file_version > first_version, file_name, null) as newer_name,
        is_correcting as is_newer_correcting,
        is_sound or is_cancelled or (is_end_blank and implausibility is null) as is_usable,
        max(file_version) as newer_version,
        max(export_number) as newer_export,
        max(place) as winner,
        arg_max_null(restored_at, place) as newer_end
    from told
    inner join first_versions using (file_name)
    where is_correcting or export_number > 1
    group by all
),

starts as (
    select
        * exclude (newer_id, newer_version, newer_export, winner, newer_end),
        newer_id is null as lacks_id,
        max(corrections.newer_version) as newer_version,
        max(corrections.newer_export) as newer_export,
        max(corrections.winner) as winner
    from corrections
    group by all
),

pairs as (
    select
        *,
        'territory' as correction
    from told
    inner join corrections on outage_id = newer_id and started_at = newer_start
    where territory != newer_territory
    union all by name
    -- In a log that is cut at midnight, a row that follows another is no correction.
    select
        *,
        'start' as correction
    from told
    inner join corrections on outage_id = newer_id and territory = newer_territory
    where
        started_at != newer_start
        and may_be_one_start(started_at, newer_start)
        and not is_snapshots
        and not coalesce(
            getvariable('settings.records.repeated_ids') = 'continued'
            and (newer_start >= restored_at or started_at >= newer_end),
            false
        )
    union all by name
    -- Lacking ids, anything but these two was corrected.
    select
        *,
        'rest' as correction
    from told
    inner join starts on territory = newer_territory and started_at = newer_start
    where outage_id is null or lacks_id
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
        is_newer_correcting
        or (is_end_blank and feed = newer_feed and export_number < newer_export)
        or (newer_name = file_name and newer_version > file_version)
    )
    and (is_usable or not is_sound)
group by source_file, source_row
