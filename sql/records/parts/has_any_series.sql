-- One value: whether a feed of records has several exports, and is not known to send changes only.
select count(*) > 0 as has_any_series from input_files
where export_number > 1 and not is_polls and not is_snapshots and changes_only is not true
