-- One row per row that wins over one which reached the home later and says something else.
with overruled as (
    select
        rejected_outages.source_file,
        rejected_outages.source_row,
        winner_file,
        winner_row
    from rejected_outages
    inner join input_files as losing on rejected_outages.source_file = losing.source_file
    inner join input_files as winning on winner_file = winning.source_file
    where losing.arrived_at > winning.arrived_at
),

sayings as not materialized (
    select
        source_file,
        source_row,
        (territory, started_at, restored_at, customers, cause, load_mw, status) as saying
    from parsed_rows
)

select
    winner_file as source_file,
    winner_row as source_row,
    'contradicted' as doubt,
    'wins over ' || min(overruled.source_file || ' row ' || overruled.source_row)
    || ', which came later and says something else' as detail
from overruled
inner join sayings as losing
    on overruled.source_file = losing.source_file and overruled.source_row = losing.source_row
inner join
    sayings as winning
    on winner_file = winning.source_file and winner_row = winning.source_row
where losing.saying is distinct from winning.saying
group by winner_file, winner_row
