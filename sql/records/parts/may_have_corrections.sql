-- One value: whether any file is a later export of a feed, or corrects others.
select
    getvariable('settings.records.repeated_ids') != 'steps'
    and coalesce(bool_or(is_correcting or (export_number > 1 and not is_polls)), false)
        as may_have_corrections
from input_files
