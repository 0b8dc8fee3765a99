-- One row per cause in exclude_causes.
select
    cause,
    (
        select count(*) from rejected_outages
        where reason = 'excluded' and lower(detail) = 'cause: ' || lower(named.cause)
    ) as row_count
from
    (select unnest(getvariable('settings.records.exclude_causes')::json::varchar[]) as cause)
        as named
