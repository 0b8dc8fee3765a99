-- One row per stretch without records that chance does not explain. The usual spacing leaves out
-- the longest stretch, which would otherwise excuse itself.
with days as (
    select distinct
        territory,
        started_local::date as record_day
    from validated_outages
),

stretches as (
    select
        territory,
        lag(record_day) over (partition by territory order by record_day) as last_day_before,
        record_day as first_day_after,
        first_day_after - last_day_before - 1 as silent_days
    from days
),

spacings as (
    select
        territory,
        1 + (sum(silent_days) - max(silent_days)) / greatest(count(silent_days) - 1, 1)
            as usual_days
    from stretches
    group by territory
)

select stretches.*
from stretches
inner join spacings using (territory)
where silent_days > greatest(30, 10 * usual_days)
order by territory, last_day_before
