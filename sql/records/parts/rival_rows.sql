-- One row per input row that may supersede another, or be superseded. A later place is newer.
select
    *,
    (file_rank, source_file, source_row) as place,
    (restored_at is not null or is_snapshots) and implausibility is null as is_sound
from marked_rows
where
    getvariable('may_have_rivals') and started_at is not null and not is_polls and not is_duplicate
