-- One value, so that no time goes to outages of several rows where there are none.
select count(outage_key) > 0 as has_any_steps from validated_outages
