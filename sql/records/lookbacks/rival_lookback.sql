-- One row per territory in which a changed row can change the fate of others: those that start
-- within the correction window, or within dropout_min.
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
        from (select distinct territories from input_files)
    )
    where
        getvariable('may_have_corrections')
        or getvariable('has_linked_rows')
        or exists (
            select 1 from rejected_outages
            where winner_file is not null
        )
)

select
    territory,
    least(min(changes.since) - span, min(linked_span.since)) as since,
    least(min(changes.since) - 2 * span, min(linked_span.read_since)) as read_since
from changes
cross join margin
left join linked_span on true
group by territory, span
