-- One row per territory and each of its 200 worst finished events.
with worst as (
    select
        territory,
        min_by(
            { 'event_id': event_id, 'customer_hours': customer_hours },
            (-customer_hours, started_at, event_id),
            200
        ) as events
    from event_metrics
    where not is_ongoing and customer_hours is not null
    group by territory
),

ranked as (
    select
        territory,
        unnest(events) as ranked_event,
        generate_subscripts(events, 1) as rank
    from worst
)

select
    ranked_event.event_id,
    territory,
    rank,
    ranked_event.customer_hours,
    years,
    rank / years as times_per_year,
    count_low / years as times_per_year_low,
    count_high / years as times_per_year_high
from ranked
inner join poisson_bounds using (rank)
inner join history_years using (territory)
order by territory, rank
