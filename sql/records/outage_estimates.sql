-- One row per outage for which the utility gave an estimate, with the first.
select * from first_estimates
order by territory, started_at, source_file, source_row
