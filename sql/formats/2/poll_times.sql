-- The times of polls were not kept.
select
    null::varchar as feed,
    null::varchar as territory,
    null::timestamp as polled_at
where false
