-- One row per local time that occurs twice, where the snapshots of both may have been added up.
with shared as (
    select
        territory,
        timezone,
        started_at,
        started_local,
        count(*) as row_count
    from validated_outages
    inner join input_files using (source_file)
    where input_files.is_snapshots and timezone is not null
    group by all
    having count(*) > 1
)

select * from shared
where timezone(timezone, (started_at + interval 1 hour)::timestamptz) = started_local
order by all
