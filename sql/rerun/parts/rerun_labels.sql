-- One row per record that is rerun and dimension that a filter names.
select
    source_file,
    source_row,
    'cause' as dimension,
    cause_label(cause) as label
from rerun_outages
where list_contains(getvariable('dimensions')::varchar[], 'cause')
union all
select
    source_file,
    source_row,
    'month' as dimension,
    strftime(started_local, '%Y-%m') as label
from rerun_outages
where list_contains(getvariable('dimensions')::varchar[], 'month')
union all
select
    source_file,
    source_row,
    dimension,
    label
from outage_labels
where
    list_contains(getvariable('dimensions')::varchar[], dimension) and territory in (
        select member from rerun_territories
        where can_rerun
    )
