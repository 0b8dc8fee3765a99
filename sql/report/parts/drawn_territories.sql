-- One row per territory or pool that a reader can choose, with the sizes that its fits support
-- and reach. Those named in `stormy` can be chosen, however small.
-- Materialized, since several queries read it.
select distinct
    place,
    totals.territory as drawn_name,
    worst_by,
    supported_outage_count as supported_size,
    fits.largest_outage_count as largest_size
from territory_totals as totals
left join fitted_coefficients as fits on totals.territory = fits.territory
where
    place between -getvariable('most_pools') and getvariable('most_territories')
    or list_contains(getvariable('stormy')::varchar[], totals.territory)
