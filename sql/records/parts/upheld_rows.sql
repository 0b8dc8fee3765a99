-- One row per input row that a decision says is right.
select
    source_file,
    source_row
from decided_rows
where verdict = 'right'
