-- One row per outage record, in numbers alone, for linking by distance.
select
    rowid as span_number,
    dense_rank() over (order by territory) as territory,
    epoch_us(span_start) as started,
    epoch_us(span_end) as ended,
    coalesce(latitude, 'nan'::double) as latitude,
    coalesce(longitude, 'nan'::double) as longitude,
    getvariable('settings.events.within_km')::double as within_km
from numbered_spans
