-- One row per drawn territory and fitted quantity.
select
    place,
    fitted_coefficients.* exclude (territory, is_pool)
from fitted_coefficients
inner join drawn_territories using (territory)
order by place, quantity
