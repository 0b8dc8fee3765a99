-- One value, so that no time goes to snapshots where there are none.
select coalesce(bool_or(is_snapshots), false) as has_any_feed from input_files
