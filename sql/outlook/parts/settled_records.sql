-- Those of outlook_records that were complete at the start of the as-of time's month. An outage
-- that was still open then had no layers yet.
with timed as not materialized (
    select
        outlook_records.*,
        is_snapshots,
        is_layered,
        epoch_us(as_of) / 60e6 as settled_min
    from outlook_records
    inner join settled_places using (territory)
),

still_open as (
    select
        territory,
        hash(outage_key)::double as outage_number
    from validated_outages
    inner join settled_places using (territory)
    where is_layered and outage_key is not null and restored_at > as_of
)

select * exclude (is_snapshots, is_layered, settled_min)
from timed
anti join still_open using (territory, outage_number)
where if(is_snapshots, start_min, end_min) <= settled_min
