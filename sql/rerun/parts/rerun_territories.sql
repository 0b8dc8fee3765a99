-- One row per territory or pool that is asked for, and member. Only outage records with customers
-- can be rerun, and a pool only if all its members can.
-- Materialized, since several queries read it.
select
    territory_members.*,
    bool_and(has_customers and not is_snapshots) over (partition by territory_members.territory)
        as can_rerun
from territory_members
inner join territories on member = territories.territory
where coalesce(territory_members.territory = getvariable('territory'), true)
