-- One row per sound row of a poll, with the time for which its count holds. An outage runs from its
-- stated start to the first poll that lacks it, and has no end if it is in the last.
-- A row that a record with an end tells better has that record as its winner.
with faulty as (
    select
        source_file,
        source_row,
        reason,
        restored_at is not null and implausibility is null and fault is null as has_sound_end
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

prep_1 as (select * exclude (started_at) from poll_times),

timed as (
    select
        * replace (
            min(next_poll_at) over (partition by territory, outage_name, polled_at) as next_poll_at
        )
    from sightings
    inner join prep_1 using (feed, territory, polled_at)
),

followed as (
    select
        *,
        lag(next_poll_at) over by_poll as last_gone_at,
        -- With no stated start, each row starts at its poll.
        started_at = lag(started_at) over by_poll
        or (started_at = polled_at and lag(started_at = polled_at) over by_poll) as has_same_start,
        not coalesce(
            polled_at <= greatest(last_gone_at, lag(polled_at) over by_poll)
            or (has_same_start and polled_at <= last_gone_at + longest_dropout()),
            false
        ) as is_first_sight
    from timed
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

outages as (
    select
        territory,
        outage_name,
        first_poll_at,
        min(if(started_at < last_gone_at, polled_at, started_at)) filter (where is_first_sight)
            as outage_start,
        max(polled_at) as last_poll_at,
        arg_max_null(next_poll_at, polled_at) as outage_end,
        max((polled_at, is_before_silence))[2] as has_gap
    from numbered
    group by territory, outage_name, first_poll_at
),

records as (
    select * from parsed_rows
    left join faulty using (source_file, source_row)
    where
        restored_at is not null
        and (reason is null or (reason in ('excluded', 'voided', 'cancelled') and has_sound_end))
),

overruled as (
    select
        outages.territory,
        outage_name,
        first_poll_at,
        max((restored_at, source_file, source_row)) as record
    from outages
    inner join records on outages.territory = records.territory and outage_name = outage_id
    where started_at < coalesce(outage_end, 'infinity') and restored_at > outage_start
    group by all
),

judged as (
    select
        *,
        coalesce(polled_at <= record[1] or last_poll_at < record[1] + poll_lag(), false)
            as is_overruled,
        coalesce(record[1], outage_start) as own_start
    from numbered
    inner join outages using (territory, outage_name, first_poll_at)
    left join overruled using (territory, outage_name, first_poll_at)
    where is_sound
)

select
    source_file,
    source_row,
    territory,
    outage_name || ' ' || first_poll_at as outage_key,
    row_number() over in_order as piece_number,
    case
        when is_overruled then started_at
        when piece_number = 1 then own_start
        else greatest(polled_at, own_start)
    end as piece_start,
    outage_end,
    started_local - started_at as local_offset,
    customers,
    is_customers_blank,
    load_mw,
    has_gap,
    if(is_overruled, record, null) as overruling_record
from judged
window in_order as (
    partition by territory, outage_name, first_poll_at, is_overruled
    order by polled_at, file_rank, source_file, source_row
)
