-- One row: the totals of a trial reading's ended outages, and who is out by its newest exports.
-- It is a preview, with none of a run's corrections.
with files as (
    select
        source_file,
        feed,
        has_still_out,
        is_snapshots as has_snapshots,
        polled_at as file_polled_at,
        stated_at,
        coalesce(stated_at = max(stated_at) over (partition by feed), true) as is_newest
    from input_files
),

polls as (
    select
        feed,
        polled_at,
        lead(polled_at) over (partition by feed order by polled_at) as next_poll_at
    from (
        select distinct
            feed,
            coalesce(polled_at, file_polled_at) as polled_at
        from files
        left join parsed_outages using (source_file)
        where not has_snapshots
    )
),

listings as (  -- noqa: ST03
    select
        feed,
        territory,
        coalesce(started_at, file_polled_at) as started_at,
        true as is_believed
    from files
    left join parsed_outages using (source_file)
    where
        getvariable('settings.snapshots.omits_zeros') and has_snapshots
        and coalesce(parsed_outages.started_at, file_polled_at) <= now()
),

reading_ends as (
    select * from reading_ends_of(
        'listings', getvariable('settings.snapshots.step_min'), getvariable('longest_step_min')
    )
),

sightings as (
    select
        *,
        getvariable('settings.records.repeated_ids') as repeated_ids,
        span_of(getvariable('settings.snapshots.step_min')) as step,
        started_at + span_of(getvariable('longest_step_min')) as due_at,
        case
            when is_snapshots then ''
            when outage_id is not null and (is_polls or repeated_ids = 'latest') then outage_id
            when is_polls
                then concat_ws(' ', if(lacks_start, null, started_at), latitude, longitude)
            else concat_ws(' ', feed, outage_id, started_at, row_number() over (
                partition by source_file, territory, outage_id, started_at order by source_row
            ))
        end as outage,
        if(is_snapshots, started_at, coalesce(polled_at, updated_at, stated_at)) as seen_at,
        case
            when is_polls then if(fate = 'ends its outage', polled_at, null)
            when fate != 'still out' then restored_at
        end as ended_at,
        if(
            is_snapshots, sum(customers) over (partition by territory, started_at),
            coalesce(customers_still_out, if(is_customers_blank, null, customers))
        ) as sighted_count
    from trial_rows
    inner join files using (source_file)
    left join polls using (feed, polled_at)
    left join reading_ends using (territory, started_at)
    where coalesce(fault = 'not_restored', true) and fate not like 'set aside%'
),

-- A count that is followed holds until the next sighting. Otherwise the last one holds throughout.
stretches as (
    select
        *,
        lead(seen_at) over in_order as next_at,
        lead(source_row) over in_order is null as is_last,
        last(ended_at) over whole as outage_end,
        is_polls or is_snapshots
        or (has_still_out and bool_or(ended_at is null and seen_at is not null) over whole)
            as is_followed,
        last_value(sighted_count ignore nulls) over in_order as customers_out,
        if(is_followed, customers_out, customers) as held_count,
        is_followed and lag(seen_at) over in_order is not null as is_later,
        if(is_later, seen_at, started_at) as held_from,
        case
            when is_snapshots and least(next_at, lapsed_at) <= due_at then least(next_at, lapsed_at)
            when is_snapshots then least(next_at, seen_at + step)
            when is_polls then if(next_at <= next_poll_at + interval 6 hour, next_at, next_poll_at)
            else least(if(is_followed, next_at, null), outage_end)
        end as held_until,
        greatest(
            max(greatest(seen_at, ended_at, started_at)) filter (where started_at <= now()) over (),
            (select max(listings.started_at) from listings)
        ) as newest_at
    from sightings
    window
        in_order as (partition by territory, outage order by seen_at, revision, source_row),
        whole as (in_order rows between unbounded preceding and unbounded following)
    qualify if(is_followed, ended_at is null, is_last)
),

counted as (
    select
        *,
        coalesce(lag(held_until) over in_order = held_from, false) as goes_on,
        greatest(held_count - if(goes_on, lag(held_count) over in_order, 0), 0) as rise,
        epoch(greatest(held_until, held_from) - held_from) / 3600 as hours,
        is_snapshots or if(
            is_polls, bool_and(held_until is not null) over (partition by territory, outage),
            outage_end is not null
        ) as is_over,
        case
            when is_snapshots
                then is_last and lapsed_at is null and coalesce(due_at > newest_at, true)
            when is_polls then is_last and held_until is null
            else is_last and not is_over and is_newest and is_recent(newest_at, started_at)
        end as is_out
    from stretches
    window in_order as (partition by territory, outage order by held_from, held_until)
)

select
    count(*) filter (where is_over and not goes_on and not is_snapshots) as outage_count,
    sum(rise) filter (where is_over and held_count is not null) as customers,
    sum(held_count * hours) filter (where is_over) as customer_hours,
    sum(load_mw * hours) filter (where is_over) as energy_mwh,
    coalesce(bool_or(is_followed or is_out), false) as is_live,
    if(bool_and(is_snapshots), null, count(*) filter (where is_out)) as open_count,
    sum(if(is_out, customers_out, 0 * customers_out)) as customers_out,
    coalesce((select max(polled_at) from polls), max(newest_at)) as as_of,
    coalesce(bool_and(is_end_instant), false) as is_instant
from counted
