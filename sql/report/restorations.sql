-- One row per drawn territory and each of its worst events with customers, the worst first.
with measured as (
    select
        event_restoration.*,
        started_at,
        event_metrics.rowid as event_number
    from event_restoration
    inner join event_metrics using (event_id)
    union all by name
    select * from live_events
    where peak_customers_out > 0
)

select
    place,
    event_number,
    round(minutes_between(started_at, peak_at), 2) as peak_elapsed_min,
    strftime(
        timezone(coalesce(timezone, 'UTC'), peak_at::timestamptz), '%Y-%m-%d %H:%M'
    ) as peak_local,
    is_soon_resumed,
    columns('^(restored_\d+_min|customers_over_\d+h)$')
from ranked_events
inner join measured using (event_number)
inner join territories using (territory)
where harm_rank <= getvariable('most_curves')
order by place, harm_rank
