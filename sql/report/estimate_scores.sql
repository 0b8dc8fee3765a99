-- One row per drawn territory and size band: how the utility's own estimates did beside ours.
select
    place,
    estimate_scores.* exclude (territory)
from estimate_scores
inner join drawn_territories on territory = drawn_name
order by place asc, size_band desc
