-- One value, so that no time goes to snapshots where there are none.
select count(is_first_step) < count(*) as has_any_snapshots from event_outages
