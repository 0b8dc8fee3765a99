-- One row per outage record that is still out. An older one with no end is a clerical gap.
select
    source_file,
    source_row,
    territory,
    outage_id,
    started_at,
    started_local,
    customers,
    cause
from unended_outages
inner join outlook_places using (territory)
where started_at > as_of - longest_open() and started_at <= as_of
order by territory, started_at, source_file, source_row
