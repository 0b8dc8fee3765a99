-- One row per input row, with its file's standing, the user's verdict, and why it cannot be right.
with served as (
    select
        places.key as territory,
        map(list(years.key::int), list(years.value::double)) as served_by_year,
        max(years.value::double) as most_served
    from json_each(getvariable('settings.customers_served')) as places
    cross join json_each(places.value) as years
    where getvariable('settings.customers_served') != '{}'
    group by places.key
),

-- Of two verdicts, "void" comes later in the alphabet, and wins.
verdicts as (
    select
        source_file,
        source_row,
        max(verdict) as verdict,
        arg_max_null(why, (verdict, decision_number)) as why
    from decided_rows
    group by source_file, source_row
)

select
    parsed_rows.*,
    file_name,
    file_version,
    file_rank,
    is_correcting,
    is_polls,
    verdict,
    why,
    case
        when verdict = 'right' then null
        when greatest(started_at, restored_at, parsed_rows.polled_at) > arrived_at + interval 2 day
            then format(
                'has the time {}, though its file came on {}',
                greatest(started_at, restored_at, parsed_rows.polled_at),
                arrived_at::date
            )
        when customers >= 99999 and regexp_full_match(customers::varchar, '9+\.0')
            then format('has {} customers, which is a placeholder', customers::bigint)
        when customers > 2 * coalesce(served_by_year[year(started_local)], most_served)
            then format('has {:,} customers, over twice those served', customers::bigint)
        when customers > 0 and restored_at >= started_at + interval 365 day
            then format(
                'keeps customers out for {:,} days', date_sub('day', started_at, restored_at)
            )
    end as implausibility
from parsed_rows
inner join input_files using (source_file)
left join served using (territory)
left join verdicts using (source_file, source_row)
