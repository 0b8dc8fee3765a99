-- One row per status that says "still out" on rows with an end, where most such rows are among the
-- newest. Elsewhere they are restored tickets that stay open for follow-up work.
with statuses as (
    select status from (select distinct status from parsed_rows)
    where is_open_status(status)
),

ranked as (
    select
        status,
        restored_at is not null and status in (select status from statuses) as has_open_end,
        row_number() over (partition by source_file order by started_at desc) as newness,
        count_if(status in (select status from statuses)) over (partition by source_file)
            as open_count
    from parsed_rows
    where
        source_file in (
            select marked.source_file from parsed_rows as marked
            semi join statuses using (status)
            where restored_at is not null
        )
    -- A status that nearly every row has tells nothing.
    qualify open_count < 0.9 * count(*) over (partition by source_file)
)

select status from ranked
where has_open_end
group by status
having avg((newness <= 1.5 * open_count + 2)::int) > 0.75
order by status
