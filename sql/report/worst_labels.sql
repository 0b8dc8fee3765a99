-- One row per drawn territory, year that can be chosen, basis and dimension, with the labels that
-- add the most to SAIDI, the worst first. A dimension with no label at all is left out.
select
    place,
    year,
    basis,
    dimension,
    count(*) as label_count,
    exact_sum(saidi_min) as whole_min,
    min_by(
        (left(label, 80), round(saidi_min, 4), round(saifi, 5), outage_count),
        (-saidi_min, label),
        getvariable('most_labels')
    ) as worst
from drawn_breakdown
where
    dimension not in ('all', 'month')
    and (dimension != 'class' or json_exists(getvariable('settings.dimensions'), '$.class'))
    and saidi_min > 0
    and year_number <= getvariable('most_years')
group by place, year, basis, dimension
having bool_or(label != 'unknown')
qualify
    row_number() over (partition by place, year, basis order by dimension != 'cause', dimension)
    <= getvariable('most_dimensions')
order by place, year, basis, dimension != 'cause', dimension
