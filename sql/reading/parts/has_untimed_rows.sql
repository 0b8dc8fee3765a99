-- One value, so that no time goes to the patterns of layout where every row has a start.
select count(cells_without_start) > 0 as has_untimed_rows from raw_outages
