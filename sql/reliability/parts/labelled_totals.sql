-- Each territory's interruptions, added up by dimension and label. The sums stay apart for each
-- year, for loss of supply, and for each `major_day`: a major event day of it or of a pool of it.
with major_days as (
    select distinct
        member,
        day,
        day as major_day
    from published_days
    inner join territory_members using (territory)
    where is_major_event_day
),

-- An outage of several rows counts once, with its first sustained row.
later_rows as (
    select
        source_file,
        source_row,
        true as is_later_row
    from interruptions
    where outage_key is not null and is_sustained
    qualify
        row_number() over (
            partition by member, outage_key order by started_at, source_file, source_row
        ) > 1
),

amounts as not materialized (
    select
        source_file,
        source_row,
        member,
        day,
        cause,
        reporting_year(day, getvariable('settings.reliability.year_starts')) as year,
        major_day,
        folded_cause is not null as is_supply_loss,
        (is_sustained and is_later_row is null)::int as outages,
        customers * is_sustained::int as customers_interrupted,
        customers * duration_min * is_sustained::int as customer_minutes,
        customers * (not is_sustained)::int as momentary_customers
    from interruptions
    left join major_days using (member, day)
    left join later_rows using (source_file, source_row)
    left join supply_causes on lower(cause) = folded_cause
),

by_month_and_cause as (
    select
        member,
        year,
        major_day,
        is_supply_loss,
        last_day(day) as month_end,
        cause,
        sum(outages) as outages,
        exact_sum(customers_interrupted) as customers_interrupted,
        exact_sum(customer_minutes) as customer_minutes,
        exact_sum(momentary_customers) as momentary_customers
    from amounts
    group by member, year, major_day, is_supply_loss, month_end, cause
)

select
    member,
    year,
    major_day,
    is_supply_loss,
    unnest(['all', 'month', 'cause', 'class']) as dimension,
    unnest([
        'all',
        strftime(month_end, '%Y-%m'),
        cause_label(cause),
        cause_class(cause, getvariable('settings.reliability'))
    ]) as label,
    unnest([false, false, false, true]) as is_class,
    outages,
    customers_interrupted,
    customer_minutes,
    momentary_customers
from by_month_and_cause
union all
select
    member,
    year,
    major_day,
    is_supply_loss,
    dimension,
    label,
    false as is_class,
    sum(outages) as outages,
    exact_sum(customers_interrupted) as customers_interrupted,
    exact_sum(customer_minutes) as customer_minutes,
    exact_sum(momentary_customers) as momentary_customers
from amounts
inner join outage_labels using (source_file, source_row)
group by member, year, major_day, is_supply_loss, dimension, label
