-- One row per drawn territory and reporting year in which an outage began that is still out.
select
    place,
    reporting_year(started_local, getvariable('settings.reliability.year_starts')) as year,
    sum(is_first_step::int)::bigint as outage_count
from drawn_territories
inner join territory_members on drawn_name = territory_members.territory
inner join still_out on member = still_out.territory
group by place, year
order by place, year
