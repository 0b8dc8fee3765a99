-- One row per territory or pool and event size: the points that its curves are fitted to.
select
    territory,
    is_pool,
    outage_count,
    event_count,
    sample_count,
    outage_gap_mean_min as outage_gap_mean,
    outage_gap_sd_min as outage_gap_sd,
    restore_gap_mean_min as restore_gap_mean,
    restore_gap_sd_min as restore_gap_sd
from process_statistics
order by territory, outage_count
