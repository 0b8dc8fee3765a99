-- One row per territory and size band: how the trials did whose outcome was known by `until`, with
-- the fewest customers out at any of them.
select
    territory,
    size_band_of(open_outages) as size_band,
    confidence,
    count(*) as moment_count,
    count(distinct date_trunc('week', moment_at)) as storm_count,
    count_if(observed_min <= bound_min) / count(*) as coverage,
    min(customers_out) as fewest_customers
from outlook_trials
where moment_at + span_of(observed_min) <= getvariable('until')
group by all
