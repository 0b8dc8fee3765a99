-- One row per status that seems to mean "still out", while no setting says what does.
select status from open_statuses
where
    getvariable('settings.records.open_statuses') is null
    and not (select bool_or(input_files.open_statuses is not null) from input_files)
