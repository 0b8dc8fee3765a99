-- One row per outage record, with its event. An event begins with an outage that starts after
-- every earlier one has ended.
with chained as (
    select
        territory,
        span_start,
        max(span_end) over (
            partition by territory order by span_start
            rows between unbounded preceding and 1 preceding
        ) as out_until
    from outage_spans
),

beginnings as (
    select
        territory,
        span_start as event_start,
        event_name(territory, span_start) as event_id
    from chained
    where out_until is null or span_start > out_until
)

select
    outage_spans.*,
    beginnings.event_id
from outage_spans
asof inner join beginnings
    on
        outage_spans.territory = beginnings.territory
        and outage_spans.span_start >= beginnings.event_start
