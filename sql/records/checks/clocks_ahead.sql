-- One row per newest export of a feed that has many times after its own arrival.
select
    source_file,
    coalesce('in ' || timezone, 'with no zone') as clock
from input_files
qualify export_number = max(export_number) over (partition by feed) and is_clock_ahead
order by source_file
