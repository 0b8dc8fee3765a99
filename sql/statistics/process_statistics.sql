-- One row per territory or pool and event size. Gaps are summed as whole microseconds, which is
-- exact, so a pool's figures follow from its members' sums.
with gaps as (
    select
        territory as member,
        outage_count,
        (outage_gap_min * 60e6)::bigint as outage_gap,
        (restore_gap_min * 60e6)::bigint as restore_gap
    from process_samples
),

sums as (
    select
        member,
        outage_count,
        count(*) as samples,
        sum(outage_gap) as outage_total,
        sum(outage_gap::hugeint * outage_gap) as outage_squares,
        sum(restore_gap) as restore_total,
        sum(restore_gap::hugeint * restore_gap) as restore_squares
    from gaps
    group by all
)

select
    territory,
    is_pool,
    outage_count,
    sum(samples) // (outage_count - 1) as event_count,
    sum(samples) as sample_count,
    sum(outage_total) / sum(samples) / 60e6 as outage_gap_mean_min,
    sd_from_sums(sum(samples), sum(outage_total), sum(outage_squares)) / 60e6 as outage_gap_sd_min,
    sum(restore_total) / sum(samples) / 60e6 as restore_gap_mean_min,
    sd_from_sums(sum(samples), sum(restore_total), sum(restore_squares)) / 60e6
        as restore_gap_sd_min
from sums
inner join territory_members using (member)
group by territory, is_pool, outage_count
order by territory, outage_count
