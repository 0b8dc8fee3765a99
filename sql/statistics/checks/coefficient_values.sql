-- One row per territory and quantity.
select
    rowid,
    case
        when isfinite(constant + amplitude_1 + amplitude_2)
            then least(constant, amplitude_1, amplitude_2)
    end as least_term,
    decay_1,
    decay_2,
    if(decay_2 = 0, 1, decay_1 - decay_2) as decay_spread
from fitted_coefficients
