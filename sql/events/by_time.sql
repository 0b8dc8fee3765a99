-- One row per outage record, with its event. With starts and ends each sorted on their own, an
-- event begins wherever the k-th start comes after the end before it: by then all is restored.
with sorted as (
    select
        territory,
        row_number() over () as territory_number,
        list_sort(list(span_start)) as starts,
        list_sort(list(span_end)) as ends
    from outage_spans
    group by territory
),

beginnings as (
    select
        territory,
        territory_number,
        event_start,
        event_name(territory, event_start) as event_id
    from (
        select
            territory,
            territory_number,
            unnest(starts) as event_start,
            unnest([timestamp '-infinity'] || ends[:-2]) as earlier_end
        from sorted
    )
    where event_start > earlier_end
),

-- Numbers sort faster than names.
numbers as (
    select distinct
        territory,
        territory_number
    from beginnings
),

numbered as (
    select * from outage_spans
    inner join numbers using (territory)
)

select
    numbered.*,
    beginnings.event_id
from numbered
asof inner join beginnings
    on
        numbered.territory_number = beginnings.territory_number
        and numbered.span_start >= beginnings.event_start
