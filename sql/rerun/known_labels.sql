-- One row per dimension that a filter names, with the labels that it could select.
select
    dimension,
    list(distinct label order by label) as labels
from rerun_labels
group by dimension
