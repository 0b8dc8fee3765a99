-- One row per outage of a chained territory, in numbers alone.
select
    dense_rank() over (order by territory) as territory,
    epoch_us(started_at) as started,
    epoch_us(restored_at) as ended,
    coalesce(latitude, 'nan'::double) as latitude,
    coalesce(longitude, 'nan'::double) as longitude
from validated_outages
semi join chained_territories using (territory)
