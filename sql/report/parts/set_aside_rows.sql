-- One row per rejected row that is not an outage which is still out.
select * from rejected_outages
anti join still_out using (source_file, source_row)
