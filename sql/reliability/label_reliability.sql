-- One row per territory, year, basis, dimension and label with customers served, even if it had no
-- outage. A label with no minutes is never among the worst.
with bases as (
    select
        territory,
        year,
        basis,
        is_partial_year
    from reliability_breakdown
    where dimension = 'all'
),

indices as (
    select
        territory,
        year,
        basis,
        dimension,
        label,
        label_served as customers_served,
        coalesce(parts.outage_count, 0) as outage_count,
        coalesce(parts.customer_minutes, 0) / label_served as saidi_min,
        coalesce(parts.customers_interrupted, 0) / label_served as saifi,
        bases.is_partial_year
    from served_labels
    inner join bases using (territory, year)
    left join reliability_breakdown as parts using (territory, year, basis, dimension, label)
),

ranked as (
    select
        *,
        rank() over (rivals order by saidi_min desc) as saidi_rank,
        count(*) over rivals as label_count
    from indices
    window rivals as (partition by territory, year, basis, dimension)
)

select
    * exclude (label_count),
    sum((saidi_min > 0 and saidi_rank <= ceil(label_count / 10))::int) over (
        partition by territory, basis, dimension, label order by year range 4 preceding
    ) as years_among_worst
from ranked
order by territory, year, basis, dimension, saidi_rank, label
