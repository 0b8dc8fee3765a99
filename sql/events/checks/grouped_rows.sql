-- One row per territory. Only a snapshot may be in no event.
with validated as (
    select
        territory,
        count(*) as validated_rows
    from validated_outages
    group by territory
),

grouped as (
    select
        territory,
        count(*) as grouped_rows
    from event_outages
    where event_id is not null or is_first_step is null
    group by territory
)

select
    territory,
    coalesce(validated_rows, 0) as validated_rows,
    coalesce(grouped_rows, 0) as grouped_rows
from validated
full join grouped using (territory)
