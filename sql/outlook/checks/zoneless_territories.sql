-- One row: how many territories have customers out in outage records, and no zone.
select count(*) as territory_count
from outlooks
inner join territories using (territory)
where
    customers_out > 0
    and open_outages > 0
    and territories.timezone is null
    and not getvariable('settings.simulated')
