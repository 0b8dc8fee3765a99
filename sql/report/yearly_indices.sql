-- One row per drawn territory and year with reliability indices, for its latest 100 years.
select
    place,
    reliability_indices.* exclude (territory)
from reliability_indices
inner join drawn_territories on territory = drawn_name
qualify row_number() over (partition by place order by year desc) <= 100
order by place, year
