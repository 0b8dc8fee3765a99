-- One row per record that is rerun, as it was and as it would have been. The lists `dimensions` and
-- `labels` hold the filters in pairs. A record is selected by any label of each dimension.
with filters as (
    select distinct
        unnest(getvariable('dimensions')::varchar[]) as dimension,
        unnest(getvariable('labels')::varchar[]) as label
),

matches as (
    select
        source_file,
        source_row,
        count(*) as match_count
    from rerun_labels
    inner join filters using (dimension, label)
    group by source_file, source_row
),

selected as (
    select
        *,
        coalesce(match_count, 0) = len(list_distinct(getvariable('dimensions')::varchar[]))
            as is_selected,
        minutes_between(started_at, restored_at) as duration_min
    from rerun_outages
    left join matches using (source_file, source_row)
)

select
    source_file,
    source_row,
    territory as member,
    outage_key,
    started_local::date as day,
    is_selected,
    is_customers_blank or customers is null as is_uncounted,
    customers as customers_before,
    customers * if(is_selected, getvariable('customer_factor'), 1) as customers_after,
    duration_min as duration_before_min,
    -- In whole microseconds, so that one shortened to the sustained limit lands exactly on it.
    if(
        is_selected,
        greatest(
            round(
                (duration_min * getvariable('duration_factor') - getvariable('saved_min')) * 60e6
            ),
            0
        ) / 60e6,
        duration_min
    ) as duration_after_min
from selected
