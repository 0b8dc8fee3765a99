-- One row per time zone in use and day: its offset, and any change of it within a few days.
-- Looking offsets up here is far quicker than converting each time, and shows repeated hours.
-- Materialized, since it is slow to make.
with offsets as (
    select
        timezone,
        range as midnight,
        epoch(timezone(timezone, range::timestamptz) - range)::bigint as offset_s
    from (
        select distinct timezone from input_files
        where timezone is not null
    )
    cross join range(timestamp '1949-12-01', timestamp '2100-02-01', interval 1 day)
),

days as (
    select
        *,
        lag(offset_s) over by_day as before_s,
        lead(offset_s) over by_day as next_s,
        lead(offset_s, 3) over by_day as after_s
    from offsets
    window by_day as (partition by timezone order by midnight)
),

change_hours as (
    select
        timezone,
        offset_s,
        max(moment) as last_hour
    from (
        select
            *,
            unnest(range(midnight, midnight + interval 1 day, interval 1 hour)) as moment
        from days
        where offset_s != next_s
    )
    where epoch(timezone(timezone, moment::timestamptz) - moment) = offset_s
    group by timezone, offset_s, midnight
),

changes as (
    select
        timezone,
        max(moment) + interval 1 minute as changes_at
    from (
        select
            *,
            unnest(range(last_hour, last_hour + interval 1 hour, interval 1 minute)) as moment
        from change_hours
    )
    where epoch(timezone(timezone, moment::timestamptz) - moment) = offset_s
    group by timezone, last_hour
)

select
    days.timezone,
    days.midnight::date as zone_day,
    days.before_s,
    days.after_s,
    if(days.before_s != days.after_s, changes.changes_at, null) as changes_at
from days
asof left join changes
    on days.timezone = changes.timezone and days.midnight - interval 1 day < changes.changes_at
