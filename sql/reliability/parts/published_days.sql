-- One row per territory or pool and day with a sustained interruption.
select * from daily_reliability
union all by name
select * from pool_daily_reliability
