-- One row per territory whose backtests are run again: those whose settled history changed. Since
-- territories with snapshots learn from each other, a change in one (or its loss) brings all.
with unsettled as (
    select territory from changed
    where table_name = 'settled_histories'
),

with_records as (
    select territory from territories
    where not is_snapshots
),

retried as (
    select territory from unsettled
    union distinct
    select territory from settled_histories
    where
        territory not in (select territory from with_records)
        and exists (
            select territory from unsettled
            except
            select territory from with_records
        )
)

select
    territory,
    timestamp '-infinity' as since,
    timestamp '-infinity' as read_since
from retried
