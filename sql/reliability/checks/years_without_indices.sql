-- One row per year of records in a territory that [customers_served] names.
select
    years.territory,
    years.year::varchar as year,
    saidi_min
from (
    select distinct
        territory,
        year(started_local) as year
    from validated_outages
    where list_contains(json_keys(getvariable('settings.customers_served')), territory)
) as years
left join reliability_indices using (territory, year)
order by all
