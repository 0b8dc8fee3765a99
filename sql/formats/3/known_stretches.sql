-- No history was kept, so each outage counts from its start, with the count that it ended with.
with records as (
    select * from stored.validated_outages
    where not is_snapshots
    union all by name
    select * from stored.open_outages
    union all by name
    select
        rejected_outages.*,
        unlisted_at as restored_at
    from stored.rejected_outages
    inner join unlisted_outages using (source_file, source_row)
    where reason = 'vanished'
    -- Format 2 kept no estimates.
    union all by name
    select null::timestamp as estimate_at
    where false
)

select
    *,
    started_at as counts_from,
    restored_at as counts_to,
    restored_at as ended_at,
    null::timestamp as known_from,
    null::varchar as crew,
    null::timestamp as noted_at,
    false as is_followed,
    false as is_count_falling,
    false as lacks_stated_end
from records
