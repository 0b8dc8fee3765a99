-- One row per file that is a snapshot with nobody listed, unless its time is ahead.
select
    feed,
    polled_at as started_at
from feed_files
where is_snapshots and row_count = 0 and polled_at is not null and stated_at is not null
