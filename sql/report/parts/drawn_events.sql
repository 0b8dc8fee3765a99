-- One row per territory or pool that a reader can choose, and event of it or of its members.
select
    place,
    shown_events.*,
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
inner join shown_events on member = shown_events.territory
