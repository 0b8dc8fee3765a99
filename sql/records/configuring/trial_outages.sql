-- One row per sound outage record of a trial reading, in numbers alone. An outage of a year or more
-- with customers will be set aside, and so must not decide how events form.
select
    dense_rank() over (order by territory) as territory,
    epoch_us(started_at) as started,
    epoch_us(restored_at) as ended,
    coalesce(latitude, 'nan'::double) as latitude,
    coalesce(longitude, 'nan'::double) as longitude
from parsed_outages
where
    fault is null
    and not is_left_out
    and restored_at is not null
    and not coalesce(customers > 0 and restored_at >= started_at + interval 365 day, false)
