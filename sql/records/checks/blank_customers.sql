-- One row per territory.
select
    territory,
    count(*) filter (where is_customers_blank) as blank_count,
    blank_count / count(*) as blank_share
from validated_outages
group by territory
order by blank_count desc, territory asc
