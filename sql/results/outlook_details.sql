-- One row per outage record among `row_keys`, with its label in `dimension`.
with chosen as materialized (
    select * from outlook_rows
    where row_key in (select unnest(getvariable('row_keys')))
)

select
    row_key,
    source_file,
    source_row,
    outage_id,
    if(
        getvariable('dimension') = 'cause',
        cause_label(cause),
        label_of(label_texts, getvariable('dimension'))
    ) as label
from chosen
inner join raw_outages using (source_file, source_row)
