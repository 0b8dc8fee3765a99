-- One row per event with customers: its first peak of customers out, and when the curve first falls
-- by 50, 90 and 95% of that peak afterwards.
-- Materialized, since it is read several times and takes two passes over the curves.
with peaks as (
    select
        event_id,
        peak_customers_out,
        min(changed_at) as peak_at
    from event_curves
    inner join event_metrics using (event_id)
    where -customer_resilience_curve = peak_customers_out and peak_customers_out > 0
    group by event_id, peak_customers_out
)

select
    event_id,
    peak_customers_out,
    peak_at,
    min(changed_at) filter (
        where changed_at > peak_at and -2 * customer_resilience_curve <= peak_customers_out
    ) as fell_50_at,
    min(changed_at) filter (
        where changed_at > peak_at and -10 * customer_resilience_curve <= peak_customers_out
    ) as fell_90_at,
    min(changed_at) filter (
        where changed_at > peak_at and -20 * customer_resilience_curve <= peak_customers_out
    ) as fell_95_at
from event_curves
inner join peaks using (event_id)
group by event_id, peak_customers_out, peak_at
