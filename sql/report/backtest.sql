-- One row per drawn territory, model, metric and size band. A calibrated bound has failed where the
-- check bounds_held_in_the_backtest says so: chance explains its misses less than once in 100.
select
    place,
    scores.* exclude (territory, is_pool),
    round(scores.coverage * scores.event_count)::bigint as held_count,
    coalesce(scores.model = 'calibrated' and chance < 0.01, false) as has_failed
from forecast_backtest as scores
inner join drawn_territories on scores.territory = drawn_name
left join backtest_shortfalls as shortfalls
    on
        scores.territory = shortfalls.territory
        and scores.size_band = shortfalls.size_band
        and replace(scores.metric, '_', ' ') = shortfalls.metric
order by place, scores.model, scores.metric, scores.size_band
