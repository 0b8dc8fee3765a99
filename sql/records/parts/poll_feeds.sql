-- One row per file of polls. The files of one feed differ only in the numbers in their names, so
-- that one utility's polls do not end another's outages.
select
    source_file,
    polled_at as file_polled_at,
    regexp_replace(file_name, if(polled_at is null, '\d{2,}', '\d+'), '#', 'g') as feed
from input_files
where getvariable('has_any_polls') and is_polls
