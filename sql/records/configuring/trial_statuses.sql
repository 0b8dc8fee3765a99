-- One row per status of a trial reading, null too, with the totals of its sound outage records.
with lines as (
    select
        *,
        is_left_out
        or coalesce(is_among(cause, getvariable('settings.records.exclude_causes')), false)
            as is_excluded,
        fault is null and restored_at is not null as is_outage,
        epoch(restored_at - started_at) / 3600 as duration_hours
    from parsed_outages
)

select
    status,
    is_excluded,
    is_cancelled_status(status) as is_cancelled,
    is_called_off_status(status) as is_called_off,
    is_usual_status(status) or is_open_status(status) as is_usual,
    count(*) as row_count,
    count(*) filter (where is_outage) as outage_count,
    sum(customers) filter (where is_outage) as customers,
    sum(customers * duration_hours) filter (where is_outage) as customer_hours,
    sum(load_mw * duration_hours) filter (where is_outage) as energy_mwh
from lines
group by status, is_excluded
order by row_count desc, status asc
