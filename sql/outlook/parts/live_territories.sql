-- One row per territory that may have customers out, or a feed that has just dropped out. A reading
-- holds for step_min, or without that for as long as an outage can be open. One under
-- min_customers counts as nobody out, though a fall from 1,000 may still be a dropout.
select territory from open_outages
union distinct
select territory from outlook_places
where is_possible_dropout
union distinct
select territory from outlook_places
inner join snapshot_readings using (territory)
where
    customers_out > 0 and customers_out >= least(min_customers, 1000)
    and started_at >= as_of - interval 1 minute
    - greatest(interval 1 hour, span_of(dropout_min), coalesce(span_of(step_min), longest_open()))
