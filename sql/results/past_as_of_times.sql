-- One row per territory with a record by the time `until`, with the as-of time that an export made
-- then would have had: the newest time so far in the files that held it so far.
with times as (
    select
        source_file,
        territory,
        if(restored_at <= getvariable('until'), restored_at, started_at) as time_at
    from validated_outages
    where started_at <= getvariable('until')
    union all
    select
        source_file,
        territory,
        started_at as time_at
    from rejected_outages
    where started_at <= getvariable('until') and not is_implausible
),

holdings as (
    select
        source_file,
        territory,
        max(max(time_at)) over (partition by source_file) as newest_at
    from times
    group by source_file, territory
)

select
    territory,
    max(if(last_time_at <= getvariable('until'), last_time_at, newest_at)) as as_of
from holdings
inner join input_files using (source_file)
group by territory
