-- One row per territory whose trials are to be built. The others only serve as training data.
select territory from territory_members
where not is_pool
