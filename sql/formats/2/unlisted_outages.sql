-- No open outage vanished.
select
    null::varchar as source_file,
    null::bigint as source_row,
    null::timestamp as unlisted_at
where false
