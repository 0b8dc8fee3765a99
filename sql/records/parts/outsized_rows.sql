-- One row per accepted outage and doubt about its size.
with outages as not materialized (
    select
        source_file,
        source_row,
        territory,
        year(started_local) as year,
        minutes_between(started_at, restored_at) as minutes,
        customers * minutes as customer_minutes
    from validated_outages
    where not is_snapshots
),

years as (
    select
        territory,
        year,
        exact_sum(customer_minutes) as year_minutes
    from outages
    group by territory, year
    having count(*) >= 100
)

select
    source_file,
    source_row,
    'dominant' as doubt,
    format('has {:.0f}% of the customer minutes of {}', 100 * customer_minutes / year_minutes, year)
        as detail
from outages
inner join years using (territory, year)
where customer_minutes > year_minutes / 4
union all
select
    source_file,
    source_row,
    'long' as doubt,
    format('keeps customers out for {:.0f} days', minutes / 1440) as detail
from outages
where customer_minutes > 0 and minutes > 30 * 1440
