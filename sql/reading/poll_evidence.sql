-- One row: what a trial's feeds show. Lists of new outages would pass for polls, but never have
-- one outage twice. Where every poll lists something, all of a territory's outages are one event.
with sights as (
    select distinct
        territory,
        coalesce(outage_id, if(lacks_start, (latitude, longitude)::varchar, started_at::varchar))
            as outage_name,
        polled_at
    from parsed_outages
    where is_polls and fault is null
),

polls as (
    select polled_at from parsed_outages
    union distinct
    select polled_at from input_files
),

-- An id that only numbers the rows of each poll has other starts, and their outages other ids.
ids as (
    select count(distinct started_at) > 1 as has_moved
    from parsed_outages
    where is_polls and fault is null and outage_id is not null
    group by territory, outage_id
    having count(distinct polled_at) > 1 and bool_or(started_at < polled_at)
),

starts as (
    select count(distinct outage_id) > 1 as is_renamed
    from parsed_outages
    where is_polls and fault is null and started_at < polled_at
    group by territory, started_at
    having count(*) = count(distinct polled_at)
),

-- Several territories leave a feed of snapshots, none of them at 0. One alone may be a fault.
leavers as (
    select
        max(max(started_at)) over by_feed - max(started_at)
        > 2 * (max(started_at) - min(started_at)) / nullif(count(distinct started_at) - 1, 0)
        and min(min(customers)) over by_feed > 0 as has_left
    from parsed_outages
    inner join input_files using (source_file, is_snapshots)
    where is_snapshots and fault is null and started_at <= now()
    group by feed, parsed_outages.territory
    window by_feed as (partition by feed)
),

splits as (
    select count(distinct customers) > 1 as is_split
    from parsed_outages
    where is_polls and fault is null and outage_id is not null
    group by source_file, polled_at, territory, outage_id
),

shares as (
    select
        count(distinct outage_name) as outage_count,
        count(*) as sight_count,
        count(distinct polled_at) as poll_count
    from sights
    group by territory
)

select
    (select coalesce(avg(has_moved::int) > 0.5, false) from ids)
    and (select coalesce(bool_or(is_renamed), false) from starts) as are_ids_row_numbers,
    (select count(*) filter (where has_left) > 1 from leavers) as leaves_out_zeros,
    (select coalesce(avg(is_split::int) > 0.01, false) from splits) as has_split_outages,
    coalesce(bool_or(sight_count > outage_count), false) as is_any_polled_twice,
    coalesce(
        bool_or(outage_count > 1000 and poll_count = (select count(polled_at) from polls)), false
    ) as is_always_out
from shares
