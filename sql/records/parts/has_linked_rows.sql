-- One value: whether rows that lie far apart in time can belong to one outage, or replace it.
select
    getvariable('has_any_polls')
    or getvariable('settings.records.repeated_ids') in ('latest', 'continued') as has_linked_rows
