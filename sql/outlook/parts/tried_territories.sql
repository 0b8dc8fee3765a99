-- One row per territory whose trials are to be built. The others only lend their past.
select territory from territory_members
where not is_pool
