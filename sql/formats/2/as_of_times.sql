-- The as-of time was the newest in the files that hold a territory.
with files as (
    select
        unnest(territories::json::varchar[]) as territory,
        last_time_at
    from stored.input_files
)

select
    territory,
    greatest(max(files.last_time_at), max(places.last_time_at)) as as_of,
    false as is_possible_dropout
from stored.territories as places
inner join files using (territory)
group by territory
