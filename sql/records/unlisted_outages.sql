-- One row per row with no end whose outage the later exports of its feed do not list.
select * from lacking_rows
order by territory, started_at, source_file, source_row
