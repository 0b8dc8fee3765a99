-- One row per file that is held.
select
    if(file_name = 'inbox', 'The inbox', 'inbox/' || file_name) as place,
    cause,
    consequence
from skipped_files
where is_held
order by file_name
