-- One row per drawn territory and size at which the curves of the paper's formulas are drawn.
select
    place,
    outage_count,
    restore_duration_mean_min,
    restore_duration_bound_min,
    customer_hours_mean,
    outage_rate_per_h,
    restore_rate_per_h
from resilience_metrics
inner join drawn_territories on territory = drawn_name
where
    outage_count <= 30
    -- Twenty sizes to each tenfold.
    or floor(20 * log10(outage_count)) != floor(20 * log10(outage_count + 1))
    or outage_count = greatest(largest_size, 250)
    or outage_count in (supported_size, largest_size)
order by place, outage_count
