-- One row per file, of those whose text dates all lie after the 12th, in which five or more other
-- dates all lie up to the 12th: too many for chance.
with cells as (
    select
        source_file,
        unnest([start_text, end_text]) as cell
    from raw_outages
    where source_file in (select unnest(getvariable('settled')::varchar[]))
),

dates as (
    select
        source_file,
        try_cast(cell as timestamp)::date as written_day
    from cells
    where is_plain_time(cell)
)

select source_file
from dates
where day(written_day) != month(written_day)
group by source_file
having max(day(written_day)) <= 12 and count(distinct written_day) >= 5
