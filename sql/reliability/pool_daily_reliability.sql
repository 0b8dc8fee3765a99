-- One row per pool and local day on which a sustained interruption began in a member.
select * exclude (is_pool) from reliability_days
where is_pool and getvariable('settings.pools') != '{}'
order by territory, day
