-- One row per event size and territory, for the few territories with the most events.
with chosen as (
    select
        territory,
        sum(event_count) as total_event_count
    from process_statistics
    where not is_pool
    group by territory
    order by total_event_count desc, territory asc
    limit getvariable('most_territories')
)

select process_statistics.*
from process_statistics
inner join chosen on process_statistics.territory = chosen.territory
order by total_event_count desc, chosen.territory asc, outage_count asc
