-- One row per row of the files under [customers_served_by], its names read as those of outages are.
select
    dimension,
    coalesce(read_name(tidy(label::varchar)), 'unknown') as label,
    read_name(tidy(territory::varchar)) as territory,
    year::int as year,
    customers_served
from given_labels
