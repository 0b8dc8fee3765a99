-- One row per drawn territory and size band of the outlook's backtest.
select
    place,
    size_band,
    moment_count,
    storm_count,
    coverage,
    miss_factor
from outlook_backtest
inner join drawn_territories on territory = drawn_name
order by place, size_band = '100+', size_band
