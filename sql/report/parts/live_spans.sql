-- One row per outage record of a storm so far. The stored events hold only outages that have ended,
-- so the report joins a territory's ongoing events and its open outages into one event.
-- Materialized, since several queries read it.
with ended as (
    select event_outages.* from event_outages
    inner join event_metrics using (event_id)
    where is_ongoing and outage_count is not null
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
