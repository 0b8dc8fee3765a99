-- Each file was a feed of its own.
select
    *,
    source_file as feed
from stored.input_files
