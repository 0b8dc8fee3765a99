-- One row per territory or pool and local day on which a sustained interruption began, in the years
-- that have indices (IEEE 1366).
with member_days as (
    select
        member,
        day,
        exact_sum(customers * duration_min) as customer_minutes,
        exact_sum(customers) as customers_interrupted
    from interruptions
    where is_sustained
    group by member, day
),

totals as (
    select
        territory,
        day,
        reporting_year(day, getvariable('settings.reliability.year_starts')) as year,
        exact_sum(customer_minutes) as customer_minutes,
        exact_sum(customers_interrupted) as customers_interrupted
    from member_days
    inner join territory_members using (member)
    group by territory, day
),

days as (
    select
        *,
        customer_minutes / customers_served as saidi_min,
        customers_interrupted / customers_served as saifi
    from totals
    inner join served_years using (territory, year)
),

-- The 2.5 beta method, over the five years before, whether or not those have indices.
thresholds as (
    select
        served_years.territory,
        served_years.year,
        exp(avg(ln(saidi_min) order by day) + 2.5 * stddev_samp(ln(saidi_min) order by day))
            as major_event_threshold_min
    from served_years
    inner join days
        on
            served_years.territory = days.territory
            and days.year between served_years.year - 5 and served_years.year - 1
    where saidi_min > 0
    group by all
    having count(*) >= 30
)

select
    territory,
    is_pool,
    day,
    year,
    customers_served,
    saidi_min,
    saifi,
    major_event_threshold_min,
    coalesce(saidi_min > major_event_threshold_min, false) as is_major_event_day
from days
left join thresholds using (territory, year)
where has_indices
