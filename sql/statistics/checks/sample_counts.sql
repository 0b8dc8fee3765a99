-- One row per territory: a finished event of n outages gives n − 1 gaps of each kind.
with expected as (
    select
        territory,
        sum(outage_count - 1)::bigint as expected_gaps
    from events
    where outage_count >= 2 and not is_ongoing
    group by territory
),

sampled as (
    select
        territory,
        count(*) as sampled_gaps
    from process_samples
    where outage_gap_min >= 0 and restore_gap_min >= 0
    group by territory
)

select
    territory,
    coalesce(expected_gaps, 0) as expected_gaps,
    coalesce(sampled_gaps, 0) as sampled_gaps
from expected
full join sampled using (territory)
