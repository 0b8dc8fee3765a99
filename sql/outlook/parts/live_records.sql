-- The rows of numeric_records in order, without outage records where no outage at all is open.
with wanted as (
    select territory from outlook_places
    where is_snapshots or exists (select 1 from open_outages)
)

select numeric_records.* exclude (territory)
from numeric_records
semi join wanted using (territory)
order by all
