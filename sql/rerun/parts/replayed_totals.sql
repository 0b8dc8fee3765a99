-- One row per event, local day and side, before or after the investment, with its totals.
-- Materialized, since it is read twice and takes a pass over every outage.
with sides as (
    select
        member,
        event_id,
        day,
        unnest(['before', 'after']) as side,
        unnest([customers_before, customers_after]) as customers,
        unnest([duration_before_min, duration_after_min]) as duration_min
    from replayed_outages
    inner join event_outages using (source_file, source_row)
),

judged as (
    select
        *,
        counts_as_sustained(
            duration_min,
            getvariable('settings.reliability.sustained_min'),
            getvariable('settings.reliability.is_limit_sustained')
        )::int as sustained
    from sides
)

select
    member,
    event_id,
    day,
    side,
    exact_sum(customers) as customers,
    exact_sum(customers * duration_min) as minutes,
    exact_sum(sustained * customers) as sustained_customers,
    exact_sum(sustained * customers * duration_min) as sustained_minutes
from judged
group by member, event_id, day, side
