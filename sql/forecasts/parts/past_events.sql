-- One row per territory or pool and event that its forecast learns from, in order of start.
-- With no territory given, all of them.
with partly_restored as (
    -- Whole microseconds add up alike in any order.
    select
        event_id,
        sum((restore_gap_min * 6e7)::bigint) / 6e7 as duration_min
    from process_samples
    -- The gap at position k counts while the k restores before it are short of the share.
    where
        getvariable('share_numerator') < getvariable('share_denominator')
        and position::bigint * getvariable('share_denominator')
        < outage_count::bigint * getvariable('share_numerator')
    group by event_id
)

select
    members.territory,
    members.is_pool,
    outage_count,
    restore_duration_min,
    event_duration_min,
    customer_hours,
    energy_not_served_mwh,
    coalesce(partly_restored.duration_min, 0) as partial_restore_duration_min
from training_events
inner join territory_members as members on training_events.territory = members.member
left join partly_restored on training_events.event_id = partly_restored.event_id
where members.territory = coalesce(getvariable('territory')::varchar, members.territory)
order by members.territory, started_at, training_events.event_id
