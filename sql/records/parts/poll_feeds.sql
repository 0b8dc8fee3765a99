-- One row per file of polls, with its feed, so that one utility's polls do not end another's
-- outages. A feed's files differ only in the numbers in their names. Files that are each one poll,
-- and named like no other, are the feed of their folder.
with patterns as (
    select
        source_file,
        file_rank,
        polled_at as file_polled_at,
        parse_dirpath(file_name) as folder,
        regexp_replace(file_name, if(polled_at is null, '\d{2,}', '\d+'), '#', 'g') as pattern
    from input_files
    where getvariable('has_any_polls') and is_polls
)

select
    source_file,
    file_rank,
    file_polled_at,
    if(
        file_polled_at is not null and count(*) over (partition by pattern) = 1, folder, pattern
    ) as feed
from patterns
