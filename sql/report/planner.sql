-- One row per drawn territory and size that the planner answers: every size up to a limit, then
-- those of two significant digits and the last. The figures are not rounded.
select
    place,
    outage_count,
    confidence,
    columns('_duration_(mean|bound)_min$'),
    customer_hours_mean,
    customer_hours_bound,
    energy_not_served_mean_mwh,
    is_extrapolated::int as is_extrapolated,
    similar_event_count
from forecasts
inner join drawn_territories on territory = drawn_name
where
    outage_count <= getvariable('most_sizes')
    or outage_count = round(outage_count, 1 - floor(log10(outage_count))::int)
    or outage_count = largest_size
order by place, outage_count
