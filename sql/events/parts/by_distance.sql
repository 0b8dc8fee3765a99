-- One row per outage record, with its event, from the groups that were linked by distance.
-- Steps follow their outage even where it has no place, and so no link.
with linked as (
    select
        numbered_spans.*,
        case
            when outage_key is not null
                then
                    max(if(is_first_step, link_group, null))
                        over (partition by territory, outage_key)
            else link_group
        end as event_group
    from numbered_spans
    inner join link_groups on numbered_spans.rowid = link_groups.span_number
),

beginnings as (
    select
        event_group,
        territory,
        min((span_start, latitude, longitude, restored_at, customers, outage_id, cause, load_mw))
            as first_outage
    from linked
    group by all
),

-- Events that begin at one moment are told apart by their first outage, not by row order.
named as (
    select
        event_group,
        row_number() over (partition by territory, first_outage[1] order by first_outage) as tie,
        event_name(territory, first_outage[1]) || if(tie > 1, ' #' || tie, '') as event_id
    from beginnings
)

select
    linked.*,
    named.event_id
from linked
inner join named using (event_group)
