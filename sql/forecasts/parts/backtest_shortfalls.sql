-- One row per territory, metric and size band of the calibrated model, with the chance that a
-- sound bound would cover so few events (a binomial tail).
with bands as (
    select
        territory,
        replace(metric, '_', ' ') as metric,
        size_band,
        confidence,
        event_count,
        coverage,
        round(event_count * (1 - coverage))::bigint as missed
    from forecast_backtest
    where model = 'calibrated' and coverage < confidence
)

select
    *,
    list_sum(list_transform(range(missed, event_count + 1), lambda k: exp(
        lgamma(event_count + 1) - lgamma(k + 1) - lgamma(event_count - k + 1)
        + k * ln(1 - confidence) + (event_count - k) * ln(confidence)
    ))) as chance
from bands
order by chance, territory, metric, size_band
