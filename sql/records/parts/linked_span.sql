-- One row, for a home in which the rows of one id may lie any time apart: from when all territories
-- are rebuilt, and from when they are read. Each goes back to the first row of any outage that has
-- a row after it.
-- Empty unless has_linked_rows: (since timestamp, read_since timestamp)
with links as not materialized (
    select
        started_at,
        greatest(started_at, polled_at) as last_at,
        if(outage_id is null, hash(territory, started_at), hash(territory, outage_id)) as link
    from parsed_rows
),

margin as (
    select greatest(correction_window(), span_of(getvariable('settings.snapshots.dropout_min')))
        as span
),

touched as materialized (
    select min(since) - (select span from margin) as since from changed
),

written as materialized (
    select least(min(started_at), (select since from touched)) as since
    from links
    where link in (
        select recent.link from links as recent
        where last_at >= (select since from touched)
    )
)

select
    (select since from written) as since,
    least(min(started_at), (select since from written) - (select span from margin)) as read_since
from links
where link in (
    select recent.link from links as recent
    where last_at >= (select since from written) - (select span from margin)
)
