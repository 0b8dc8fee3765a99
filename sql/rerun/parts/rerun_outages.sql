-- One row per accepted outage record that is rerun.
select * from validated_outages
where
    not is_snapshots and territory in (
        select member from rerun_territories
        where can_rerun
    )
