-- One row per outage record that is grouped by distance: none without within_km.
-- Materialized, so that its rowid can name a row.
select * from outage_spans
where getvariable('settings.events.within_km') is not null
