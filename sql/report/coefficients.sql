-- One row per drawn territory and fitted quantity.
select
    place,
    fitted_coefficients.* exclude (territory, is_pool)
from fitted_coefficients
inner join drawn_territories on territory = drawn_name
order by place, quantity
