-- One value: whether any row could be superseded. In one file, only a row with no end can be.
select
    getvariable('settings.records.repeated_ids') = 'latest'
    or (select count(distinct file_rank) > 1 from input_files)
    or exists (
        select 1 from parsed_rows
        where is_end_blank
    )
    or (select bool_or(has_estimates or open_statuses is not null) from input_files
    ) as may_have_rivals
