-- One row per territory and local day on which a sustained interruption began (IEEE 1366).
with days as (
    select
        territory,
        started_local::date as day,
        customers_served.year,
        customers_served.customers_served,
        exact_sum(customers * minutes_between(started_at, restored_at))
        / customers_served.customers_served as saidi_min,
        exact_sum(customers) / customers_served.customers_served as saifi
    from validated_outages
    inner join customers_served using (territory)
    where
        year(started_local) = customers_served.year and restored_at > started_at + interval 5 minute
    group by territory, day, customers_served.year, customers_served.customers_served
),

-- The 2.5 beta method, over the five calendar years before.
thresholds as (
    select
        customers_served.territory,
        customers_served.year,
        exp(avg(ln(saidi_min) order by day) + 2.5 * stddev_samp(ln(saidi_min) order by day))
            as major_event_threshold_min
    from customers_served
    inner join days
        on
            customers_served.territory = days.territory
            and days.year between customers_served.year - 5 and customers_served.year - 1
    where saidi_min > 0
    group by all
    having count(*) >= 30
)

select
    territory,
    day,
    customers_served,
    saidi_min,
    saifi,
    major_event_threshold_min,
    coalesce(saidi_min > major_event_threshold_min, false) as is_major_event_day
from days
left join thresholds using (territory, year)
order by territory, day
