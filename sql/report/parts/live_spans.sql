-- One row per outage record of a storm so far. The stored events hold only outages that have ended,
-- so the report joins a territory's ongoing events and its open outages into one event.
-- Materialized, since several queries read it.
with storms as (
    select
        territory,
        -- Where events are capped in time or space, one old outage must not chain weeks of them.
        if(
            coalesce(
                getvariable('settings.events.cap_hours'), getvariable('settings.events.within_km')
            ) is null,
            min(started_at),
            median(started_at)
        ) as out_since
    from still_out
    group by territory
),

ended as (
    select event_outages.* from event_outages
    inner join event_metrics using (event_id)
    inner join storms on event_metrics.territory = storms.territory
    where ended_at >= out_since and outage_count is not null
),

live as (
    select
        territory,
        max(as_of) as as_of,
        -row_number() over (order by territory) as event_number
    from still_out
    semi join ended using (territory)
    group by territory
),

spans as (
    select
        event_id,
        territory,
        started_at,
        started_local,
        customers,
        cause,
        is_first_step,
        is_last_step,
        restored_at
    from ended
    union all by name
    select * exclude (as_of) from still_out
)

select * from spans
inner join live using (territory)
