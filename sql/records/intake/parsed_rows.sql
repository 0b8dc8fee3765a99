-- One row per input row of the files that are being read, as parsed_outages reads it.
with own_rows as not materialized (
    select
        raw_outages.*,
        (file_name, file_version, zip_member) as whole_file
    from raw_outages
    inner join input_files using (source_file)
),

repeated_digests as (
    -- Sorting numbers is quicker than grouping them.
    select row_digest
    from (
        select
            row_digest,
            lag(row_digest) over () as earlier_digest
        from (
            select row_digest from own_rows
            order by row_digest
        )
    )
    where row_digest = earlier_digest
),

-- The mapped cells are compared as well, so that two rows never match by their hash alone.
duplicates as (
    select
        source_file,
        source_row,
        first_value((source_file, source_row)) over (
            partition by whole_file, row_digest, start_text, end_text, territory_text
            order by source_file, source_row
        ) as original
    from own_rows
    semi join repeated_digests using (row_digest)
    qualify original != (source_file, source_row)
),

aliases as (
    select distinct
        key as new_name,
        unnest(value::varchar[]) as old_name
    from json_each(getvariable('settings.aliases'))
)

select
    parsed_outages.* exclude (
        territory, file_rank, is_polls, is_start_instant, is_end_instant, fault
    ),
    -- Rows that `where` leaves out may be about anything, and do not make their file unreadable.
    if(is_left_out and parsed_outages.fault != 'not_restored', 'excluded', parsed_outages.fault)
        as fault,
    coalesce(new_name, territory) as territory,
    started_at is not null and (is_start_instant or is_end_instant) as has_instant,
    started_at is not null and not (is_start_instant and is_end_instant) as has_wall_clock,
    original[1] || ' row ' || original[2] as duplicate_of
from parsed_outages
left join duplicates using (source_file, source_row)
left join aliases on territory = old_name
