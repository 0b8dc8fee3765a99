-- One row: whether any row could be superseded. In one file, only a row with no end can be.
select
    (select count(distinct file_rank) > 1 from input_files)
    or exists (
        select 1 from raw_outages
        inner join input_files using (source_file)
        where if(has_end_clock, is_blank(end_clock_text), is_blank(end_text))
    ) as may_have_rivals
