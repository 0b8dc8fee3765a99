-- One row per outage record that is still out.
with still_out as materialized (
    select unended_outages.* from unended_outages
    inner join as_of_times using (territory)
    where is_open_at(as_of, started_at)
)

select
    still_out.*,
    latitude,
    longitude,
    rejected_outages.estimate_at,
    is_gone is not null as is_unconfirmed
from still_out
inner join rejected_outages using (source_file, source_row)
inner join parsed_rows using (source_file, source_row)
left join unlisted_outages using (source_file, source_row)
order by still_out.territory, still_out.started_at, source_file, source_row
