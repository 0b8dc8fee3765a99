-- One row per territory and year of records for which the settings give the customers served.
-- In the settings, year 0 stands for every year.
with given as (
    select
        unnest(
            getvariable('served')::struct(territory varchar, year int, customers_served double)[],
            recursive := true
        )
),

years as (
    select
        territory,
        year(started_local) as year
    from validated_outages
    where not is_snapshots and len(getvariable('served')) > 0
    group by all
    having count(customers) = count(*)
)

select
    years.*,
    given.customers_served
from years
inner join given on years.territory = given.territory and given.year in (years.year, 0)
