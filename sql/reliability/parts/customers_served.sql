-- One row per territory and year of records for which the settings give the customers served.
-- In the settings, year 0 stands for every year.
-- Materialized, since it is small and read often.
with given as (
    select
        places.key as territory,
        years.key::int as year,
        years.value::double as customers_served
    from json_each(getvariable('settings.customers_served')) as places
    cross join json_each(places.value) as years
),

years as (
    select
        territory,
        year(started_local) as year
    from validated_outages
    where not is_snapshots and getvariable('settings.customers_served') != '{}'
    group by all
    having count(customers) = count(*)
)

select
    years.*,
    given.customers_served
from years
inner join given on years.territory = given.territory and given.year in (years.year, 0)
