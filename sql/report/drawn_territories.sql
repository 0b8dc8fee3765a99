-- One row per territory or pool that a reader can choose.
select
    place,
    territory,
    is_pool,
    worst_by
from territory_totals
where place between -getvariable('most_pools') and getvariable('most_territories')
