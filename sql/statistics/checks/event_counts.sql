-- One row per territory or pool of outage records.
select
    territory,
    coalesce(sum(event_count), 0)::bigint as event_count,
    if(sum(event_count) > 0, 'its fits are not to be trusted', 'it has no fit') as consequence
from territories
left join process_statistics using (territory)
where not is_snapshots
group by territory
order by event_count, territory
