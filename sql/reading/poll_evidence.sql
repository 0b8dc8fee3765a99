-- One row: what a trial's polls show. Lists of new outages would pass for polls, but never have
-- one outage twice. Where every poll lists something, all of a territory's outages are one event.
with sights as (
    select distinct
        territory,
        coalesce(outage_id, started_at::varchar) as outage_name,
        polled_at
    from parsed_outages
    where is_polls and fault is null
),

polls as (
    select polled_at from parsed_outages
    union distinct
    select polled_at from input_files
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
    coalesce(bool_or(sight_count > outage_count), false) as is_any_polled_twice,
    coalesce(
        bool_or(outage_count > 1000 and poll_count = (select count(polled_at) from polls)), false
    ) as is_always_out
from shares
