-- One row per file in the inbox that is no table.
select
    file_name,
    split_part(cause, '. ', 1) as cause
from skipped_files
where not is_held
order by file_name
