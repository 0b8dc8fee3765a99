-- One row per pool and member, and one per territory with itself.
select
    territory,
    is_pool,
    unnest(members) as member
from territories
