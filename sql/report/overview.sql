-- One row: what was read and published.
select
    package_version,
    published_at,
    is_simulated,
    (select count(distinct file_name) from input_files) as file_count,
    (select coalesce(sum(row_count), 0) from input_files) as row_count,
    (select coalesce(sum(layout_row_count), 0) from input_files) as layout_row_count,
    (select count(*) from rejected_outages) as rejected_count,
    (select count(*) filter (where not is_pool) from territories) as territory_count,
    (select count(*) filter (where is_pool) from territories) as pool_count,
    (select count(*) from check_results) as check_count,
    (select count(*) filter (where not is_passed) from check_results) as failed_count,
    (
        select coalesce(list(left(message, 2000)), []) from check_results
        where not is_passed and check_name = 'no_file_is_held'
    ) as held_files,
    (
        select list(left(message, 2000) order by check_name) from check_results
        where not is_passed and check_name != 'no_file_is_held'
    ) as warnings
from publication
