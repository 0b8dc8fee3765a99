-- One row per territory that may have customers out.
select territory from open_outages
union distinct
select territory from outlook_places
where is_snapshots
