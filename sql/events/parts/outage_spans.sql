-- One row per outage record, with the span of time by which it is grouped. The steps of one
-- outage share its whole span, and the place of its first step.
with records as (
    select * from validated_outages
    where not is_snapshots
),

spans as (
    select
        *,
        started_at as span_start,
        restored_at as span_end,
        true as is_first_step,
        true as is_last_step
    from records
    where outage_key is null
    union all by name
    select
        * replace (
            first_value(latitude) over by_start as latitude,
            first_value(longitude) over by_start as longitude
        ),
        first_value(started_at) over by_start as span_start,
        first_value(restored_at) over by_end as span_end,
        row_number() over by_start = 1 as is_first_step,
        row_number() over by_end = 1 as is_last_step
    from records
    where outage_key is not null
    window
        by_start as (
            partition by territory, outage_key
            order by started_at, latitude, longitude, source_file, source_row
        ),
        by_end as (
            partition by territory, outage_key
            order by restored_at desc, source_file asc, source_row asc
        )
)

select
    * replace (
        least(span_end, span_start + span_of(getvariable('settings.events.cap_hours') * 60))
            as span_end
    )
from spans
