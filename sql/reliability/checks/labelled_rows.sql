-- One row per dimension of [dimensions], where there are outages.
select
    dimension,
    (getvariable('settings.dimensions')::json::map (varchar, varchar))[dimension] as header,
    count(*) filter (where label != 'unknown') as labelled_count
from outage_labels
group by dimension
order by dimension
