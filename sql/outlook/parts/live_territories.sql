-- One row per territory that may have customers out, or a feed that has just dropped out. A reading
-- holds for step_min, or without that for up to 14 days.
select territory from open_outages
union distinct
select territory from outlook_places
inner join snapshot_readings using (territory)
where
    customers_out > 0
    and started_at >= as_of - span_of(greatest(60, dropout_min, coalesce(step_min, 14 * 1440)) + 1)
