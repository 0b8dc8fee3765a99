-- One row per territory and local day on which a sustained interruption began.
select * exclude (is_pool) from reliability_days
where not is_pool
order by territory, day
