-- One row per drawn territory and year with storms: the wait beside that in storms of their size.
select
    place,
    year,
    event_count,
    round(columns('^wait_ratio'), 4)
from restoration_trend
inner join drawn_territories on territory = drawn_name
order by place, year
