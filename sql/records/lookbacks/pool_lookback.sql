-- One row per changed territory or pool, per pool with a changed member, and per member that such a
-- pool only reads.
with written as (
    select territory from changed
    union distinct
    select territory from territory_members
    where member in (select territory from changed)
),

members as (
    select member as territory from territory_members
    semi join written using (territory)
)

select
    territory,
    if(territory in (select territory from written), timestamp '-infinity', null) as since,
    timestamp '-infinity' as read_since
from (
    select * from written
    union distinct
    select * from members
)
