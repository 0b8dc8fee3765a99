-- One row per territory, year with indices, dimension and label that has customers served. A row of
-- the file that names no territory is for the one whose records have that label, or for the only
-- territory. A row that names a territory or a year wins over one that does not.
-- Materialized, since it is small and read often.
with only_places as (
    select
        dimension,
        label,
        if(count(distinct territory) = 1, min(territory), null) as only_place
    from recorded_labels
    group by dimension, label
),

placed as (
    select
        label_customers.*,
        coalesce(territory, only_place, (
            select min(territories.territory) from territories
            where not territories.is_pool
            having count(*) = 1
        )) as place
    from label_customers
    left join only_places using (dimension, label)
)

select
    years.territory,
    years.year,
    dimension,
    label,
    min_by(
        placed.customers_served,
        (placed.year is null, placed.territory is null, placed.customers_served)
    ) as label_served
from reliability_indices as years
inner join placed on years.territory = place and years.year = coalesce(placed.year, years.year)
group by years.territory, years.year, dimension, label
having label_served > 0
