-- One row per file.
select
    source_file,
    reading_note
from input_files
