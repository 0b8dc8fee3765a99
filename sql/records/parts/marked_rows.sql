-- One row per input row, with what the settings make of its cause, its status and its repeats.
select
    *,
    duplicate_of is not null and not getvariable('settings.records.keep_duplicates')
        as is_duplicate,
    case
        when status is null then false
        else
            is_cancelled_status(status)
            or is_among(status, getvariable('settings.records.cancelled_statuses'))
    end as is_cancelled,
    getvariable('settings.records.exclude_causes') != '[]'
    and coalesce(is_among(cause, getvariable('settings.records.exclude_causes')), false)
        as has_excluded_cause,
    has_excluded_cause or is_left_out as is_excluded
from vetted_rows
