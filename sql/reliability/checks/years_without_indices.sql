-- One row per year of records in a territory that [customers_served] names.
select
    years.territory,
    years.year::varchar as year,
    saidi_min
from (
    select distinct
        territory,
        reporting_year(started_local, getvariable('settings.reliability.year_starts')) as year
    from validated_outages
    where
        getvariable('settings.customers_served') != '{}'
        and list_contains(json_keys(getvariable('settings.customers_served')), territory)
) as years
left join reliability_indices using (territory, year)
order by all
