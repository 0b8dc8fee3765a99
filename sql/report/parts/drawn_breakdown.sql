-- The parts of each drawn territory's indices. `year_number` is 1 for its latest year.
select
    place,
    reliability_breakdown.*,
    dense_rank() over (partition by place order by year desc) as year_number
from reliability_breakdown
inner join drawn_territories on territory = drawn_name
