-- One row per territory with a changed row. A row with no territory stands for everything, since a
-- layer depends on all the rows of its outage.
select
    if(getvariable('has_far_ties'), null, territory) as territory,
    min(changed.since) as since,
    min(changed.since) as read_since
from changed
group by changed.territory
