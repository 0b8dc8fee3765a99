-- One row per file, with its feed, and the time that it states if that is not ahead.
-- Polls that their names put in no feed go together if those differ only in numbers, and failing
-- that, files that are each one poll are the feed of their folder. Under omits_zeros, files that
-- are each one snapshot go together by their numbers too, since each tells who is no longer out.
with files as (
    select
        *,
        max(export_number) over (partition by feed) > 1 as is_series,
        regexp_replace(feed, if(polled_at is null, '\d{2,}', '\d+'), '#', 'g') as pattern,
        not is_timed_by_arrival
        and stated_at > arrived_at + slack(timezone is not null or end_offset_s = 0) as is_ahead
    from input_files
)

select
    * exclude (feed, stated_at, is_series, pattern, is_ahead),
    case
        when is_series then files.feed
        when
            is_snapshots and polled_at is not null
            and getvariable('settings.snapshots.omits_zeros')
            then pattern
        when not is_polls then files.feed
        when polled_at is not null and count(*) over (partition by is_polls, pattern) = 1
            then parse_dirpath(file_name)
        else pattern
    end as feed,
    case
        when not coalesce(is_ahead, false) then files.stated_at
        when is_polls then date_trunc('second', arrived_at)
    end as stated_at
from files
