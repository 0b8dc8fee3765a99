-- One row per territory or pool whose members all have customers served, with the most that one
-- member served in any year. A pool's forecast is for an event in one member.
with given as (
    select
        places.key as member,
        max(years.value::double) as served
    from json_each(getvariable('settings.customers_served')) as places
    cross join json_each(places.value) as years
    group by places.key
)

select
    territory,
    max(served) as customers_served
from territory_members
left join given using (member)
group by territory
having count(served) = count(*)
