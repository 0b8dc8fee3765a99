-- One row per outlook in the journal, where each line is one publication.
with published as (
    select
        entry ->> 'published_at' as published_at,
        unnest(json_extract(entry, '$.outlooks[*]')) as outlook
    from entries
)

select
    published_at::timestamp as published_at,
    outlook ->> 'territory' as territory,
    (outlook ->> 'as_of')::timestamp as as_of,
    (outlook ->> 'open_outages')::bigint as open_outages,
    (outlook ->> 'customers_out')::double as customers_out,
    (outlook ->> 'confidence')::double as confidence,
    (outlook ->> 'remaining_median_min')::double as remaining_median_min,
    (outlook ->> 'remaining_bound_min')::double as remaining_bound_min,
    (outlook ->> 'is_growing')::boolean as is_growing
from published
