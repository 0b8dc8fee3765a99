-- One row per territory or pool that a reader can choose, and event of it or of its members.
select
    place,
    event_metrics.*,
    event_metrics.rowid as event_number,
    if(place < 0, left(member, 40), null) as member_name,
    coalesce(
        case worst_by
            when 'customer_hours' then customer_hours
            when 'energy_not_served_mwh' then energy_not_served_mwh
            else outage_count
        end,
        0
    ) as harm
from drawn_territories
inner join territory_members on drawn_name = territory_members.territory
inner join event_metrics on member = event_metrics.territory
