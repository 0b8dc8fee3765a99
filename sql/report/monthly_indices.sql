-- One row per drawn territory, basis and year that can be chosen or is compared with one.
select
    place,
    year,
    basis,
    list(label order by label) as months,
    list(round(saidi_min, 4) order by label) as saidi_min
from drawn_breakdown
where
    dimension = 'month'
    and year_number <= getvariable('most_years') + getvariable('most_earlier_years')
group by place, year, basis
order by place, year, basis
