-- One row per territory or pool and quantity, with the sizes between which its curve holds.
-- With no territory given, all of them.
with smallest as (
    select
        territory,
        min(outage_count) as with_mean,
        min(outage_count) filter (where sample_count > 1) as with_sd
    from process_statistics
    group by all
)

select
    fitted_coefficients.*,
    if(ends_with(quantity, '_sd'), with_sd, with_mean) as smallest_outage_count
from fitted_coefficients
inner join smallest on fitted_coefficients.territory = smallest.territory
where smallest.territory = coalesce(getvariable('territory')::varchar, smallest.territory)
order by smallest.territory, quantity
