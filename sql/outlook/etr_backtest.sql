-- One row per territory with outage records, and size band. A handful of outages has no order worth
-- the name, so the correlation is over the moments with ten or more. The quieter ones are a
-- sample, in which each counts for as many as it stands for.
with banded as (
    select
        *,
        unnest(if(open_outages >= 100, ['all', '100+'], ['all'])) as size_band,
        if(open_outages >= 10, rank_correlation, null) as correlation
    from backtest_moments
    where etr_count > 0
),

sums as (
    select
        territory,
        size_band,
        sum(etr_count) as forecast_count,
        exact_sum(stands_for * etr_count) as etrs,
        exact_sum(stands_for * kept_count) as kept,
        exact_sum(stands_for * miss_sum) as miss_sum,
        exact_sum(correlation) / nullif(count(correlation), 0) as rank_correlation,
        sum(standing_count) as standing_count,
        nullif(exact_sum(stands_for * banded.standing_count), 0) as standing,
        exact_sum(stands_for * standing_miss_sum) as standing_miss_sum,
        exact_sum(stands_for * own_miss_sum) as own_miss_sum
    from banded
    group by territory, size_band
)

select
    territory,
    size_band,
    confidence,
    forecast_count,
    kept / etrs as kept_share,
    exp(miss_sum / etrs) as miss_factor,
    rank_correlation,
    standing_count,
    exp(standing_miss_sum / standing) as standing_miss_factor,
    exp(own_miss_sum / standing) as own_miss_factor
from sums
cross join etr_confidence
order by territory asc, size_band desc
