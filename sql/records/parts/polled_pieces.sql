-- One row per sound row of a poll, with the time for which its count holds. An outage runs from its
-- stated start to the first poll that lacks it, and has no end if it is in the last.
with faulty as (
    select
        source_file,
        source_row,
        reason
    from row_faults
    where getvariable('has_any_polls')
),

sightings as (
    select
        *,
        -- A row with a slip in its count still shows that its outage was out.
        reason is null as is_sound,
        -- Without ids, an outage is known by its start and place, and its turn among its like.
        row_number() over (
            partition by
                source_file, territory, polled_at, outage_id, started_at, latitude, longitude
            order by customers desc, source_row asc
        ) as turn,
        coalesce(outage_id, concat_ws(' ', started_at, latitude, longitude, turn)) as outage_name
    from parsed_rows
    inner join poll_feeds using (source_file)
    left join faulty using (source_file, source_row)
    where reason is null or reason in ('bad_number', 'implausible')
),

followed as (
    select
        *,
        coalesce(polled_at > lag(next_poll_at) over by_poll, true)
        and coalesce(polled_at > lag(polled_at) over by_poll, true) as is_first_sight,
        lag(next_poll_at) over by_poll as last_gone_at
    from sightings
    inner join poll_times using (territory, polled_at)
    window by_poll as (
        partition by territory, outage_name order by polled_at, file_rank, source_file, source_row
    )
),

numbered as (
    select
        *,
        max(if(is_first_sight, polled_at, null))
            over (partition by territory, outage_name order by polled_at) as first_poll_at
    from followed
),

-- An outage that comes back under its old id and start is out again from that poll.
outages as (
    select
        territory,
        outage_name,
        first_poll_at,
        min(if(started_at < last_gone_at, polled_at, started_at)) filter (where is_first_sight)
            as outage_start,
        arg_max_null(next_poll_at, polled_at) as outage_end,
        arg_max(is_before_silence, polled_at) as has_gap
    from numbered
    group by territory, outage_name, first_poll_at
)

select
    source_file,
    source_row,
    territory,
    outage_name || ' ' || first_poll_at as outage_key,
    row_number() over in_order as piece_number,
    if(piece_number = 1, outage_start, greatest(polled_at, outage_start)) as piece_start,
    outage_end,
    started_local - started_at as local_offset,
    customers,
    is_customers_blank,
    load_mw,
    has_gap
from numbered
inner join outages using (territory, outage_name, first_poll_at)
where is_sound
window in_order as (
    partition by territory, outage_name, first_poll_at
    order by polled_at, file_rank, source_file, source_row
)
