-- One value: the dimension that tells where an outage is, if it has no coordinates. A name that
-- speaks of a place comes first.
with dimensions as (
    select unnest(json_keys(getvariable('settings.dimensions'))) as dimension
)

select
    arg_min(
        dimension,
        (not regexp_matches(dimension, '(?i)town|city|munic|district|substation|feeder'), dimension)
    ) as dimension
from dimensions
