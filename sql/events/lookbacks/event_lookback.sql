-- One row per territory, with the last moment before its first change at which no event was linking
-- outages. The events before that cannot have changed. It reads event_outages as it was.
with first_changes as (
    select
        territory,
        min(since) as since
    from changed
    group by territory
),

ties as (
    select
        territory,
        false as is_snapshots,
        min(started_at) as started_at
    from validated_outages
    inner join first_changes using (territory)
    where outage_key is not null
    group by territory, outage_key
    having max(started_at) >= min(since)
    union all by name
    select
        unnest(territories::json::varchar[]) as territory,
        is_snapshots
    from input_files
    where is_snapshots
),

-- A changed step reaches back to the first of its outage, and a snapshot to the one that bridges
-- a dropout or waits for it. Without step_min, any snapshot can move the median step, by which gaps
-- are judged.
touched as (
    select
        territory,
        case
            when bool_or(is_snapshots) and getvariable('settings.snapshots.step_min') is null
                then timestamp '-infinity'
            else
                least(min(since), min(started_at) filter (where not is_snapshots))
                - span_of(greatest(
                    getvariable('settings.snapshots.dropout_min'),
                    getvariable('longest_step_min'),
                    0
                ))
        end as since
    from first_changes
    left join ties using (territory)
    group by territory
),

-- Looking back 60 days spares grouping the whole table.
recent_events as (
    select
        territory,
        event_start(event_id) as linking_from,
        max(linking_until) as linking_until
    from (
        select
            territory,
            event_id,
            least(
                coalesce(restored_at, 'infinity'),
                if(is_first_step is null, null, started_at)
                + span_of(getvariable('settings.events.cap_hours') * 60)
            ) as linking_until
        from event_outages
        where event_id is not null
    )
    inner join touched using (territory)
    where linking_until >= since - interval 60 day
    group by territory, event_id
    union all
    select
        territory,
        since as linking_from,
        since as linking_until
    from touched
),

beginnings as (
    select
        territory,
        linking_from
    from recent_events
    qualify coalesce(
        linking_from > max(linking_until) over (
            partition by territory order by linking_from
            range between unbounded preceding and current row exclude group
        ),
        true
    )
)

select
    territory,
    coalesce(
        max(linking_from) filter (
            where linking_from between touched.since - interval 60 day and touched.since
        ),
        '-infinity'
    ) as read_since,
    read_since as since
from touched
left join beginnings using (territory)
group by territory
