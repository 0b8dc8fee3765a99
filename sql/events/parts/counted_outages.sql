-- One row per row of an event, with whether it counts as an outage begun and as one restored.
-- Under simultaneous = "net", an outage and a restore at one instant cancel, and neither counts.
with ranked as (
    select
        *,
        row_number() over (
            partition by event_id, started_at, is_first_step order by source_file, source_row
        ) as start_rank,
        row_number() over (
            partition by event_id, restored_at, is_last_step order by source_file, source_row
        ) as restore_rank
    from event_outages
    where getvariable('settings.events.simultaneous') = 'net'
),

starts as (
    select
        event_id,
        started_at as restored_at,
        count(*) as starts_then
    from ranked
    where is_first_step
    group by all
),

restores as (
    select
        event_id,
        restored_at as started_at,
        count(*) as restores_then
    from ranked
    where is_last_step
    group by all
)

select
    *,
    is_first_step as is_begun,
    is_last_step as is_restored
from event_outages
where getvariable('settings.events.simultaneous') != 'net' and event_id is not null
union all by name
select
    ranked.* exclude (start_rank, restore_rank),
    is_first_step and start_rank > coalesce(restores_then, 0) as is_begun,
    is_last_step and restore_rank > coalesce(starts_then, 0) as is_restored
from ranked
left join restores using (event_id, started_at)
left join starts using (event_id, restored_at)
where event_id is not null
