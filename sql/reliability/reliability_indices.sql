-- One row per territory and reporting year with records (IEEE 1366).
with spans as (
    select
        territory,
        min(record_day) as first_day,
        max(record_day) as last_day,
        -- Records may begin this long after New Year, or stop before it, by chance alone.
        least(4 * (last_day - first_day + 1) / count(*), 45) as slack_days
    from (
        select distinct
            territory,
            started_local::date as record_day
        from validated_outages
        semi join served_years using (territory)
        where getvariable('settings.customers_served') != '{}'
    )
    group by territory
),

years as (
    select
        *,
        (year || '-' || getvariable('settings.reliability.year_starts'))::date as new_year,
        (new_year + interval 1 year)::date - 1 as last_of_year,
        last_of_year - new_year + 1 as day_count
    from served_years
    inner join spans using (territory)
    where has_indices
),

totals as (
    select
        territory,
        year,
        sum(saidi_min order by day) as saidi_min,
        sum(saifi order by day) as saifi,
        max(major_event_threshold_min) as major_event_threshold_min,
        -- Null, like the two sums after it, in a year that has no threshold.
        sum((saidi_min > major_event_threshold_min)::int) as major_event_days,
        sum(saidi_min * (saidi_min <= major_event_threshold_min)::int order by day)
            as saidi_without_major_days_min,
        sum(saifi * (saidi_min <= major_event_threshold_min)::int order by day)
            as saifi_without_major_days
    from daily_reliability
    group by territory, year
)

select
    territory,
    year,
    first_day - new_year > slack_days or last_of_year - last_day > slack_days or exists (
        select 1 from record_gaps
        where
            record_gaps.territory = years.territory
            and least(first_day_after, last_of_year) - greatest(last_day_before, new_year)
            > slack_days
    ) as is_partial_year,
    customers_served,
    coalesce(totals.saidi_min, 0) as saidi_min,
    coalesce(totals.saifi, 0) as saifi,
    totals.saidi_min / nullif(totals.saifi, 0) as caidi_min,
    1 - coalesce(totals.saidi_min, 0) / (1440 * day_count) as asai,
    major_event_threshold_min,
    major_event_days,
    saidi_without_major_days_min,
    saifi_without_major_days,
    saidi_without_major_days_min / nullif(saifi_without_major_days, 0)
        as caidi_without_major_days_min,
    1 - saidi_without_major_days_min / (1440 * (day_count - major_event_days))
        as asai_without_major_days
from years
left join totals using (territory, year)
order by territory, year
