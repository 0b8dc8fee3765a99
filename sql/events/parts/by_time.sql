-- One row per outage record, with its event. With starts and ends each sorted on their own, an
-- event begins wherever the k-th start comes after the end before it: by then all is restored.
with spans as not materialized (
    select * from outage_spans
    where getvariable('settings.events.within_km') is null
),

numbers as materialized (
    -- Numbers sort faster than names.
    select
        territory,
        (row_number() over ())::int as territory_number
    from (select distinct territory from spans)
),

numbered as not materialized (
    select * from spans
    inner join numbers using (territory)
),

starts as (
    select
        territory_number,
        span_start as event_start
    from numbered
    order by all
),

-- DuckDB keeps the order of rows through a window with an empty `over`.
earlier_ends as (
    select
        if(territory_number = lag(territory_number) over (), lag(span_end) over (), null)
            as earlier_end
    from (
        select
            territory_number,
            span_end
        from numbered
        order by all
    )
),

beginnings as materialized (
    select
        territory,
        territory_number,
        event_start,
        event_name(territory, event_start) as event_id
    from starts
    positional join earlier_ends
    inner join numbers using (territory_number)
    where earlier_end is null or event_start > earlier_end
)

select
    numbered.* exclude (territory),
    beginnings.territory,
    beginnings.event_id
from numbered
asof inner join beginnings
    on
        numbered.territory_number = beginnings.territory_number
        and numbered.span_start >= beginnings.event_start
