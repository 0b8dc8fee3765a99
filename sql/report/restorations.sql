-- One row per drawn territory and each of its worst events with customers, the worst first.
select
    place,
    event_number,
    round(minutes_between(started_at, peak_at), 2) as peak_elapsed_min,
    is_soon_resumed,
    columns('^(restored_\d+_min|customers_over_\d+h)$')
from ranked_events
inner join event_metrics on event_number = event_metrics.rowid
inner join event_restoration using (event_id)
where harm_rank <= getvariable('most_curves')
order by place, harm_rank
