-- One row per territory or pool and size asked for, with the three finished events that are nearest
-- to it in size, of its twenty largest. With no territory given, all of them.
with largest as (
    select
        members.territory,
        outage_count,
        event_id,
        {
            'day': started_local::date,
            'member': if(is_pool, ' in ' || member, ''),
            'outage_count': outage_count,
            'duration_min': event_duration_min
        } as told
    from training_events
    inner join territory_members as members on training_events.territory = members.member
    where members.territory = coalesce(getvariable('territory')::varchar, members.territory)
    qualify
        row_number() over (partition by members.territory order by outage_count desc, event_id asc)
        <= 20
),

asked as (
    select distinct unnest(getvariable('outage_counts')::bigint[]) as asked_count
)

select
    territory,
    asked_count,
    min_by(told, (abs(ln(outage_count / asked_count)), event_id), 3) as events
from largest
cross join asked
group by territory, asked_count
