-- One row per file of polls, with its feed, so that one utility's polls do not end another's
-- outages. Polls that their names put in no feed go together if those differ only in numbers, and
-- failing that, files that are each one poll are the feed of their folder.
with patterns as (
    select
        source_file,
        file_rank,
        feed as named_feed,
        polled_at as file_polled_at,
        parse_dirpath(file_name) as folder,
        max(export_number) over (partition by feed) > 1 as is_series,
        regexp_replace(feed, if(polled_at is null, '\d{2,}', '\d+'), '#', 'g') as pattern
    from input_files
    where is_polls
)

select
    source_file,
    file_rank,
    file_polled_at,
    case
        when is_series then named_feed
        when file_polled_at is not null and count(*) over (partition by pattern) = 1 then folder
        else pattern
    end as feed
from patterns
