-- One row per event of snapshots: when its curve first falls by 50, 90 and 95% of its peak and
-- stays there for an hour. Only the readings that rise again after the first fall are sorted.
with levels as (
    select
        event_id,
        first_falls.peak_customers_out,
        if(is_ongoing, ended_at, 'infinity') as known_until,
        unnest([2, 10, 20]) as divisor,
        unnest([fell_50_at, fell_90_at, fell_95_at]) as fell_at
    from first_falls
    inner join event_metrics using (event_id)
    where outage_count is null
),

-- The stretches above a level, of which the first ends with the first fall.
highs as (
    select
        event_id,
        divisor,
        known_until,
        fell_at as high_from,
        fell_at as high_until
    from levels
    union all
    select
        event_id,
        divisor,
        known_until,
        changed_at as high_from,
        changed_at + span_of(held_min) as high_until
    from event_curves
    inner join levels using (event_id)
    where changed_at > fell_at and -divisor * customer_resilience_curve > peak_customers_out
),

lows as (
    select
        event_id,
        divisor,
        high_until as low_from
    from highs
    qualify
        lead(high_from, 1, known_until) over (partition by event_id, divisor order by high_from)
        >= high_until + interval 1 hour
)

select
    event_id,
    min(low_from) filter (where divisor = 2) as stayed_50_at,
    min(low_from) filter (where divisor = 10) as stayed_90_at,
    min(low_from) filter (where divisor = 20) as stayed_95_at
from lows
group by event_id
