-- One row per row that shares its territory, start and id with another, with any that wins over it.
with keyed as not materialized (
    select
        *,
        hash(territory, outage_id, started_at) as outage_hash
    from rival_rows
),

-- Few rows have a rival. Finding those first keeps the sorting below small.
contested as (
    select outage_hash
    from keyed
    group by outage_hash
    having count(*) > 1 and (min(file_rank) < max(file_rank) or bool_or(is_end_blank))
),

-- Estimates lapse, and tickets are reopened. A later export of its own feed then undoes an end.
reopened as (
    select
        *,
        max(place) filter (where is_said_open and not is_cancelled) over (
            partition by
                feed, territory, started_at, outage_id, if(outage_id is null, customers, null)
        ) as newest_open,
        coalesce(newest_open[1] > file_rank, false) and not is_end_blank as is_reopened
    from keyed
    semi join contested using (outage_hash)
),

compared as (
    select
        *,
        max(place) filter (where not (is_end_blank or is_cancelled or is_reopened))
            over same_start as newest_ended,
        max(place) filter (where is_cancelled) over same_start as newest_cancelled,
        max(place) over same_start as newest_of_start,
        max(place) filter (where is_sound and not is_reopened) over same_outage as newest_sound,
        max(place) over same_outage as newest
    from reopened
    window
        same_start as (
            partition by territory, started_at, outage_id, if(outage_id is null, customers, null)
        ),
        same_outage as (
            partition by
                territory, started_at, outage_id,
                if(
                    outage_id is null,
                    (restored_at, customers, cause, load_mw, latitude, longitude),
                    null
                )
        )
)

-- The newer file wins. But an end beats none, and a sound row beats one with a slip in it.
select
    source_file,
    source_row,
    place = newest_ended and newest_of_start > place as closes_a_newer_row,
    case
        when newest_cancelled[1] > file_rank then newest_cancelled
        when is_reopened then newest_open
        when is_cancelled then if(newest_of_start[1] > file_rank, newest_of_start, null)
        when
            is_end_blank and coalesce(newest_ended[1] >= newest_cancelled[1], true)
            and newest_ended is not null
            then newest_ended
        when newest_sound[1] > file_rank then newest_sound
        when not is_sound and newest[1] > file_rank and (is_end_blank or newest = newest_ended)
            then newest
    end as winner
from compared
