-- One row per territory with a changed row. A row with no territory stands for everything, since a
-- layer depends on all the rows of its outage. Whole minutes, since a check compares their rows.
select
    if(getvariable('needs_full_lookback'), null, territory) as territory,
    date_trunc('minute', min(changed.since)) as since,
    date_trunc('minute', min(changed.since)) as read_since
from changed
group by changed.territory
