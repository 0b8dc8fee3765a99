-- One row per file.
select
    source_file,
    nullif(concat_ws(' It ', reading_note, version_note), '') as reading_note
from input_files
order by source_file
