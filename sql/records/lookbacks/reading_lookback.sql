-- One row per territory with snapshots, from the correction window or dropout_min before the
-- earliest change in any, since a correction may move a row. It is a step more, since a snapshot
-- may end the readings of the one before. A null territory means everything.
with margin as (
    select
        min(since) as first_change,
        greatest(correction_window(), span_of(getvariable('settings.snapshots.dropout_min')))
        + span_of(coalesce(getvariable('longest_step_min'), 0)) as span
    from changed
),

known as (
    select territory from changed
    union distinct
    select unnest(territories::json::varchar[]) as territory
    from input_files
    where is_snapshots
)

select
    if(getvariable('are_ids_linked'), null, territory) as territory,
    first_change - span as since,
    first_change - 2 * span as read_since
from known
cross join margin
