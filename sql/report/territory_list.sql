-- One row per territory or pool in the comparison, with its forecast for one size of event.
with compared as (
    select * from forecasts
    where outage_count = getvariable('compared_outage_count')
)

select
    totals.* exclude (territory),
    left(totals.territory, 200) as name,
    totals.territory in (select drawn_name from drawn_territories) as is_drawn,
    event_duration_mean_min,
    event_duration_bound_min,
    is_extrapolated
from territory_totals as totals
left join compared on totals.territory = compared.territory
where abs(place) <= getvariable('most_compared') or is_drawn
order by totals.is_pool, abs(place)
