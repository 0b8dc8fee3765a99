-- One value, so that no time goes to comparing files where there is only one.
select count(distinct file_rank) > 1 as has_several_files from input_files
