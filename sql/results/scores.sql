-- One row per territory or pool, metric and size band in which a model's bound was tested.
-- With no territory given, all of them.
select
    territory,
    metric,
    size_band,
    confidence,
    event_count,
    coverage
from forecast_backtest
where
    model = getvariable('model')
    and coverage is not null
    and territory = coalesce(getvariable('territory')::varchar, territory)
