-- One row per territory and size band. Scores are on the logarithm of the minutes plus 30.
with misses as (
    select
        territory,
        size_band_of(open_outages) as size_band,
        confidence,
        date_trunc('week', moment_at) as week_at,
        ln(bound_min / observed_min) as bound_ratio,
        observed_min <= bound_min as is_covered,
        ln((observed_min + 30) / (bound_min + 30)) as over_bound,
        ln((observed_min + 30) / (median_min + 30)) as over_median
    from outlook_trials
)

select
    territory,
    size_band,
    confidence,
    count(*) as moment_count,
    count_if(is_covered) / count(*) as coverage,
    exact_sum(greatest(confidence * over_bound, (confidence - 1) * over_bound)) / count(*)
        as pinball_loss,
    exp(exact_sum(abs(over_median)) / count(*)) as miss_factor,
    exp(exact_sum(bound_ratio) / count(*)) as bound_factor,
    count(distinct week_at) as storm_count
from misses
group by territory, size_band, confidence
order by territory, size_band = '100+', size_band
