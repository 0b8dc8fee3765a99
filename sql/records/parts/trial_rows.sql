-- One row per row of a trial reading, with what the settings make of its status.
select
    *,
    is_among(status, getvariable('settings.records.restored_statuses')) as says_restored,
    is_among(status, getvariable('settings.records.counted_statuses'))
    or coalesce(says_restored, false) as is_listed,
    case
        when is_left_out or is_among(cause, getvariable('settings.records.exclude_causes'))
            then 'set aside as excluded'
        when
            is_among(status, getvariable('settings.records.cancelled_statuses'))
            or (is_cancelled_status(status) and not is_listed)
            then 'set aside as cancelled'
        when is_among(status, getvariable('settings.records.open_statuses')) then 'still out'
        when is_polls and says_restored then 'ends its outage'
        when status is null or is_listed or is_usual_status(status) or is_open_status(status)
            then 'counts'
        else 'counts, but is not known'
    end as fate
from parsed_outages
