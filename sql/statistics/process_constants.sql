-- One row per territory or pool and quantity that does not depend on n.
with sampled_events as (
    select
        event_id,
        territory,
        first_restore_delay_min
    from event_metrics
    where outage_count >= 2 and not is_ongoing
),

records as (
    select * from event_outages
    semi join sampled_events using (event_id)
),

-- An outage that was restored in steps counts once, with the sum of its steps.
outages as (
    select
        territory,
        customers,
        load_mw
    from records
    where not getvariable('has_any_steps')
    union all
    select
        records.territory,
        exact_sum(records.customers) as customers,
        exact_sum(records.load_mw) as load_mw
    from records
    inner join validated_outages using (source_file, source_row)
    where getvariable('has_any_steps')
    group by records.territory, outage_key, if(outage_key is null, (source_file, source_row), null)
),

samples as (
    select
        territory,
        'first_restore_delay' as measure,
        (first_restore_delay_min * 1e6)::bigint as millionths
    from sampled_events
    union all
    select
        territory,
        'customers' as measure,
        (customers * 1e6)::bigint as millionths
    from outages
    where customers is not null
    union all
    select
        territory,
        'load' as measure,
        (load_mw * 1e6)::bigint as millionths
    from outages
    where load_mw is not null
),

sums as (
    select
        territory as member,
        measure,
        count(*) as samples,
        sum(millionths) as total,
        sum(millionths::hugeint * millionths) as squares
    from samples
    group by all
),

constants as (
    select
        territory,
        is_pool,
        unnest([measure || '_mean', measure || '_sd']) as quantity,
        unnest([
            sum(total) / sum(samples), sd_from_sums(sum(samples), sum(total), sum(squares))
        ]) / 1e6 as value
    from sums
    inner join territory_members using (member)
    group by territory, is_pool, measure
)

select * from constants
where value is not null
order by territory, quantity
