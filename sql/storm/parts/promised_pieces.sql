-- One row per announcement and record that now tells of one of its outages, with its part of the
-- customers who were out at the time. An outage that no record tells of has vanished.
-- Empty unless has_any_announcements: (
--     announced_at timestamp, territory varchar, source_file varchar, source_row bigint,
--     customers double, restored_at timestamp, is_vanished boolean
-- )
with listed as (
    select
        announced_at,
        as_of,
        unnest(json_extract(outages, '$[*]')) as outage
    from journal_announcements
),

-- An outage is known by its id, and lacking that by its start and customers.
promised as materialized (
    select
        announced_at,
        outage ->> 'territory' as territory,
        outage ->> 'outage_id' as outage_id,
        coalesce(outage ->> 'outage_id', outage::varchar) as outage_name,
        min((outage ->> 'started_at')::timestamp) as started_at,
        max(greatest(as_of, (outage ->> 'started_at')::timestamp)) as as_of,
        max((outage ->> 'customers')::double) as customers_each,
        exact_sum((outage ->> 'customers')::double) as customers
    from listed
    group by all
),

-- What a possible dropout has taken away is still out.
records as (
    select * from outage_stretches
    union all by name
    select
        source_file,
        source_row,
        rejected_outages.territory,
        outage_id,
        rejected_outages.started_at,
        coalesce(customers, 1) as customers
    from rejected_outages
    inner join unlisted_outages using (source_file, source_row)
    where reason = 'vanished' and is_possible_dropout
),

-- Of several records with its name, those count that were out at the time: its steps or layers.
matched as (
    select
        promised.*,
        source_file,
        source_row,
        restored_at,
        records.customers as record_customers
    from promised
    left join records
        on
            promised.territory = records.territory
            and coalesce(promised.outage_id, promised.started_at::varchar)
            = coalesce(records.outage_id, records.started_at::varchar)
            and records.started_at >= promised.started_at - correction_window()
            and records.started_at <= greatest(as_of, promised.started_at + correction_window())
            and coalesce(restored_at, 'infinity') > promised.started_at
    qualify
        rank() over (
            partition by announced_at, promised.territory, outage_name
            order by
                records.started_at > as_of,
                promised.outage_id is null and records.customers != customers_each,
                coalesce(restored_at, 'infinity') <= as_of
        ) = 1
)

select
    announced_at,
    territory,
    source_file,
    source_row,
    customers * coalesce(
        record_customers / nullif(sum(record_customers) over outage, 0), 1 / count(*) over outage
    ) as customers,
    if(restored_at <= trusted_until, restored_at, null) as restored_at,
    source_file is null as is_vanished
from matched
left join trusted_times using (territory)
window outage as (partition by announced_at, territory, outage_name)
