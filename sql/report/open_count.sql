-- One row if any outage is still out.
select count(*) as outage_count from open_outages
having count(*) > 0
