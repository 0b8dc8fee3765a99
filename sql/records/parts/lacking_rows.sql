-- One row per row with no end that the later exports of its feed lack, with whether it is gone.
-- Empty unless has_any_series: (
--     source_file varchar, source_row bigint, territory varchar, started_at timestamp,
--     unlisted_at timestamp, is_gone boolean, is_possible_dropout boolean
-- )
with exports as (
    select
        feed,
        export_number,
        bool_or(changes_only) as changes_only,
        min(first_time_at) as first_start,
        lead(max(last_time_at)) over (partition by feed order by export_number) as next_time_at,
        sum(row_count) as row_count,
        max(export_number) over (partition by feed) as newest_export
    from input_files
    where not is_polls and not is_snapshots and changes_only is not true
    group by feed, export_number
    qualify newest_export > 1
),

listed as not materialized (
    select
        *,
        hash(territory, started_at, outage_id, if(outage_id is null, (latitude, longitude), null))
            as outage_hash,
        hash(outage_hash, restored_at, customers, cause, load_mw, status, estimate_at) as row_hash,
        coalesce(fault = 'not_restored', false) and not is_cancelled as is_open
    from marked_rows
    semi join exports using (feed, export_number)
    where started_at is not null and not is_scheduled
),

open_rows as materialized (
    select * from listed
    where is_open and not is_duplicate
),

last_listings as (
    select
        feed,
        outage_hash,
        max(export_number) as export_number
    from listed
    semi join open_rows using (feed, outage_hash)
    group by all
),

lacking as materialized (
    select * from open_rows
    semi join last_listings using (feed, outage_hash, export_number)
    inner join exports using (feed, export_number)
    where export_number < newest_export
),

-- The exports that are asked whether they list all that is open: the next, and the newest.
asked as (
    select
        feed,
        unnest([export_number + 1, newest_export]) as export_number
    from lacking
),

witnesses as materialized (
    select * from exports
    semi join asked using (feed, export_number)
),

unsettled as not materialized (
    select * from listed
    where feed in (
        select feed from witnesses
        where changes_only is null
    )
),

outages as materialized (
    select
        feed,
        min(started_at) as started_at,
        min(export_number) as first_export,
        bool_and(is_open) as is_always_open
    from unsettled
    group by feed, outage_hash
),

open_only_feeds as (
    select feed from outages
    group by feed
    having bool_and(is_always_open)
),

earlier_counts as (
    select
        feed,
        export_number,
        count(*) as earlier_count
    from witnesses
    anti join open_only_feeds using (feed)
    inner join outages using (feed)
    where first_export < export_number and started_at >= first_start
    group by all
),

repeats as (
    select
        feed,
        export_number,
        count(*) as repeated_count
    from (
        select
            feed,
            export_number
        from unsettled
        qualify export_number > min(export_number) over (partition by feed, row_hash)
    )
    group by all
),

-- An export that repeats half of the earlier outages in its span lists all that began in it. A feed
-- that has never told of an end cannot be one of changes, once it repeats half of an export.
spans as (
    select
        witnesses.feed,
        witnesses.export_number,
        case
            when not witnesses.changes_only then timestamp '-infinity'
            when witnesses.feed in (select feed from open_only_feeds)
                then if(
                    2 * repeated_count >= least(witnesses.row_count, before.row_count),
                    timestamp '-infinity',
                    null
                )
            when 2 * repeated_count >= earlier_count then witnesses.first_start
        end as lists_all_from
    from witnesses
    left join repeats using (feed, export_number)
    left join earlier_counts using (feed, export_number)
    left join exports as before
        on witnesses.feed = before.feed and witnesses.export_number = before.export_number + 1
),

later_spans as (
    select
        feed,
        export_number - 1 as export_number,
        min(lists_all_from) over (partition by feed order by spans.export_number desc) as gone_from
    from spans
),

judged as (
    select
        lacking.*,
        coalesce(started_at >= gone_from, false) as is_gone
    from lacking
    inner join later_spans using (feed, export_number)
),

open_counts as (
    select
        feed,
        export_number,
        count(*) as open_count
    from open_rows
    group by all
)

select
    source_file,
    source_row,
    territory,
    started_at,
    greatest(started_at, next_time_at) as unlisted_at,
    is_gone,
    is_gone and export_number = newest_export - 1
    and may_be_dropout(open_count, count_if(is_gone) over (partition by feed, export_number))
        as is_possible_dropout
from judged
inner join open_counts using (feed, export_number)
