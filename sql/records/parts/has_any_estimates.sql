-- One value, so that no time goes to estimates where there are none.
select coalesce(bool_or(has_estimates), false) as has_any_estimates from input_files
