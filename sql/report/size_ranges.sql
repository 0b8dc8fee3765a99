-- One row per drawn territory and range of sizes with a finished event. The ranges are those of
-- the paper's table of samples, and its means are over the sizes that occur.
with sizes as (
    select
        place,
        outage_count,
        count(*) as events,
        exact_sum(overlap_fraction) as overlap_sum
    from drawn_events
    where outage_count >= 2 and not is_ongoing
    group by place, outage_count
),

starts as (
    select unnest([2, 11, 21, 31, 41, 51, 61, 71, 81, 91, 101, 121, 201, 1001, 2001]) as least_size
),

ranges as (
    select
        least_size,
        lead(least_size) over (order by least_size) - 1 as greatest_size
    from starts
)

select
    place,
    least_size,
    greatest_size,
    sum(events)::bigint as event_count,
    avg(events) as events_per_size,
    avg(events * (outage_count - 1)) as samples_per_size,
    exact_sum(overlap_sum) / sum(events) as overlap_fraction
from sizes
inner join ranges on outage_count between least_size and coalesce(greatest_size, outage_count)
group by place, least_size, greatest_size
order by place, least_size
