-- One row per territory or pool and event of its backtest, in order of start.
with squares as (
    -- Whole milliseconds add up alike in any order.
    select
        event_id,
        sum((restore_gap_min * 6e4)::bigint::hugeint * (restore_gap_min * 6e4)::bigint) / 36e8
            as restore_gap_squares
    from process_samples
    group by event_id
)

select
    members.territory,
    members.is_pool,
    outage_count,
    restore_duration_min,
    event_duration_min,
    customer_hours,
    outage_duration_min,
    restore_gap_squares,
    customers_interrupted,
    record_count
from training_events
inner join territory_members as members on training_events.territory = members.member
inner join squares on training_events.event_id = squares.event_id
order by members.territory, started_at, training_events.event_id
