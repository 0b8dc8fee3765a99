-- One value, so that no time goes to curves of load where there is none.
select count(load_mw) > 0 as has_any_load from event_outages
