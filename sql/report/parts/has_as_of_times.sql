-- One value: false for a file that an earlier release published.
select count(*) > 0 as has_as_of_times from duckdb_tables()
where table_name = 'as_of_times' and database_name = current_database()
