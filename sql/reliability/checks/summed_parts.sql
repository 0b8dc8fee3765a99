-- One row per territory, year and dimension, and each basis that reliability_indices has too.
with sums as (
    select
        territory,
        year,
        basis,
        dimension,
        sum(saidi_min) as parts_min
    from reliability_breakdown
    where basis in ('all', 'without_major_days')
    group by all
)

select
    territory,
    year::varchar as year,
    dimension,
    if(basis = 'all', saidi_min, saidi_without_major_days_min) as whole_min,
    abs(parts_min - whole_min) / (1 + whole_min) as error
from sums
inner join reliability_indices using (territory, year)
