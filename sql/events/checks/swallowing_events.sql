-- One row per event of ten outages or more that lasts over 60 days or over a fifth of its
-- territory's history or is the largest of a chained territory, with the longest outages in it.
with long_events as (
    select
        event_id,
        territory,
        outage_count,
        minutes_between(started_at, ended_at) / 1440 as days,
        days * 1440 / minutes_between(first_time_at, last_time_at) as history_share
    from events
    inner join territories using (territory)
    where
        (outage_count >= 10 and (days > 60 or history_share > 0.2))
        or event_id in (select largest_event_id from chained_territories)
),

holders as (
    select
        event_id,
        array_to_string(list_transform(
            max((restored_at - started_at, source_file, source_row), 3),
            lambda outage: format(
                '{} row {} ({:.1f} days)', outage[2], outage[3], epoch(outage[1]) / 86400
            )
        ), ', ') as longest_outages
    from event_outages
    semi join long_events using (event_id)
    group by event_id
)

select
    * exclude (working_setting),
    case
        when working_setting != '' and territory in (select territory from chained_territories)
            then working_setting
        when getvariable('settings.events.cap_hours') is null then 'cap_hours = 3'
        when
            getvariable('settings.events.within_km') is null
            then 'within_km = 16, which needs coordinates,'
        else 'a smaller cap_hours or within_km'
    end as setting
from long_events
inner join holders using (event_id)
cross join unchaining_rule
order by outage_count desc, event_id asc
