-- One row per territory in which a changed row can change the fate of others: those that start
-- within the correction window, or within dropout_min. A null territory means everything.
with margin as (
    select
        greatest(correction_window(), span_of(getvariable('settings.snapshots.dropout_min')))
            as span
),

changes as (
    select
        territory,
        since
    from changed
    union all
    -- A correction may move an outage to another territory, and so may the loss of one.
    select
        territory,
        (select min(since) from changed) as since
    from (
        select unnest(territories::json::varchar[]) as territory
        from input_files
    )
    where
        getvariable('may_have_corrections')
        or exists (
            select 1 from rejected_outages
            where winner_file is not null
        )
)

select
    -- The rows of one ticket, or of one polled outage, may lie any time apart.
    if(getvariable('needs_full_lookback'), null, territory) as territory,
    min(changes.since) - span as since,
    min(changes.since) - 2 * span as read_since
from changes
cross join margin
group by changes.territory, span
