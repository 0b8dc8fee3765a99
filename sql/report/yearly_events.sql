-- One row per drawn territory and reporting year, with its worst event.
with worst as (
    select
        place,
        reporting_year(started_local, getvariable('settings.reliability.year_starts')) as year,
        min((-harm, -event_duration_min, event_number))[3] as event_number
    from drawn_events
    group by place, year
    qualify row_number() over (partition by place order by year desc) <= getvariable('most_years')
)

select
    place,
    year,
    if(place < 0, left(territory, 40), null) as member_name,
    strftime(started_local, '%Y-%m-%d %H:%M') as started_local,
    outage_count,
    event_duration_min,
    peak_customers_out,
    customer_hours,
    energy_not_served_mwh,
    is_ongoing
from worst
inner join shown_events using (event_number)
order by place, year
