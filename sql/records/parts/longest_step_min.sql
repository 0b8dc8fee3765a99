-- One row: the most minutes from a snapshot to the next for which a reading holds throughout. Under
-- omits_zeros the next may be half a step late, since it is what tells who is restored.
select
    getvariable('settings.snapshots.step_min')::double
    * if(getvariable('settings.snapshots.omits_zeros'), 1.5, 1) as longest_step_min
