-- The rows of numeric_records in order: those of one territory or, with none given, of all.
select numeric_records.* exclude (territory)
from numeric_records
where territory = coalesce(getvariable('outlook_territory')::varchar, territory)
order by all
