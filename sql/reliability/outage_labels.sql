-- One row per accepted row and dimension of [dimensions].
with labelled as (
    select
        source_file,
        source_row,
        territory,
        label_texts
    from validated_outages
    inner join raw_outages using (source_file, source_row)
    where getvariable('settings.dimensions') != '{}'
),

dimensions as (
    select unnest(json_keys(getvariable('settings.dimensions'))) as dimension
),

-- Rows share their labels, so each combination is read once.
labels as (
    select
        label_texts,
        dimension,
        label_of(label_texts, dimension) as label
    from (select distinct label_texts from labelled)
    cross join dimensions
)

select
    source_file,
    source_row,
    territory,
    dimension,
    label
from labelled
inner join labels on labelled.label_texts is not distinct from labels.label_texts
