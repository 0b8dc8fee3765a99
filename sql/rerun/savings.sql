-- One row per territory or pool: the customer hours saved in each reporting year with records, and
-- their share from major event days. The share is null where no year has a threshold.
with member_days as (
    select
        member,
        day,
        exact_sum(if(side = 'before', minutes, 0))
        - exact_sum(if(side = 'after', minutes, 0)) as saved_minutes
    from replayed_totals
    group by member, day
),

years as (
    select
        territory,
        reporting_year(day, getvariable('settings.reliability.year_starts')) as saved_year,
        exact_sum(saved_minutes) / 60 as saved_hours,
        exact_sum(saved_minutes * coalesce(is_major_event_day, false)::int) / 60 as major_hours,
        count(distinct day) filter (where is_major_event_day and saved_minutes != 0) as major_days,
        count(major_event_threshold_min) > 0 as has_threshold
    from member_days
    inner join rerun_territories using (member)
    left join published_days using (territory, day)
    group by all
)

select
    territory,
    list((saved_year::varchar, saved_hours) order by saved_year) as saved_by_year,
    if(bool_or(has_threshold), exact_sum(major_hours) / nullif(exact_sum(saved_hours), 0), null)
        as major_day_share,
    sum(major_days)::bigint as major_day_count
from years
group by territory
