-- One row per territory or pool and size asked for, in the order asked. With no territory given,
-- all of them.
with asked as (
    select
        unnest(getvariable('outage_counts')::bigint[]) as outage_count,
        generate_subscripts(getvariable('outage_counts')::bigint[], 1) as position
)

select forecasts.*
from forecasts
inner join asked using (outage_count)
where territory = coalesce(getvariable('territory')::varchar, territory)
order by territory, position
