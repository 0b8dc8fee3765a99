-- One row per changed event, and per event of snapshots that a changed one follows within an hour
-- or comes before: each is measured against the next. An event may have gone, or have changed in
-- another parent while its metrics stand.
with changed_starts as (
    select
        territory,
        since
    from changed
    where table_name = 'event_metrics'
    union all
    select
        territory,
        started_at as since
    from event_metrics
    semi join changed using (event_id)
),

first_changes as (
    select
        territory,
        min(since) as since
    from changed_starts
    group by territory
)

select event_id from changed
where event_id is not null
union distinct
select event_id from event_metrics
inner join first_changes using (territory)
where outage_count is null and ended_at >= since - interval 1 hour
