-- One value, so that no time goes to polls where there are none.
select coalesce(bool_or(is_polls), false) as has_any_polls from input_files
