-- One row per territory and size band. Misses are on the logarithm of the minutes plus 30.
with banded as (
    select
        *,
        unnest(if(open_outages >= 100, ['all', '100+'], ['all'])) as size_band
    from estimate_trials
)

select
    territory,
    size_band,
    confidence,
    count(*) as outage_count,
    count_if(observed_min <= estimate_min) / count(*) as own_kept_share,
    exp(exact_sum(abs(ln((observed_min + 30) / (estimate_min + 30)))) / count(*))
        as own_miss_factor,
    count_if(observed_min <= bound_min) / count(*) as kept_share,
    exp(exact_sum(abs(ln((observed_min + 30) / (median_min + 30)))) / count(*)) as miss_factor
from banded
group by territory, size_band, confidence
order by territory asc, size_band desc
