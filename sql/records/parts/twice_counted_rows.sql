-- One row per accepted outage that another file seems to tell of too. An id alone does not show
-- it, since two districts may both number their tickets from 1: so must its territory or its start.
with outages as not materialized (
    select
        validated_outages.*,
        file_rank
    from validated_outages
    inner join input_files using (source_file)
    where
        getvariable('has_several_files')
        and not validated_outages.is_snapshots
        and outage_key is null
),

keyed as not materialized (
    select
        source_file,
        source_row,
        file_rank,
        started_at,
        outage_id is null as lacks_id,
        unnest(if(
            outage_id is null,
            [hash(territory, started_at, customers, cause, load_mw, latitude, longitude)],
            [hash(outage_id, territory), hash(outage_id, started_at)]
        )) as likeness
    from outages
),

-- One of any two files is not the largest, which is most of a home as a rule.
largest as (
    select arg_max(file_rank, (row_count, file_rank)) as largest_rank from input_files
),

elsewhere as (
    select likeness from keyed
    where file_rank != (select largest_rank from largest)
),

shared as (
    select likeness
    from keyed
    semi join elsewhere using (likeness)
    group by likeness
    having min(file_rank) < max(file_rank)
),

alike as materialized (
    select * from keyed
    semi join shared using (likeness)
)

select
    own.source_file,
    own.source_row,
    'counted_twice' as doubt,
    if(own.lacks_id, 'differs only in its end from ', 'has the id and about the start of ')
    || min(other.source_file || ' row ' || other.source_row) as detail
from alike as own
inner join alike as other on own.likeness = other.likeness and own.file_rank != other.file_rank
where may_be_one_start(own.started_at, other.started_at)
group by own.source_file, own.source_row, own.lacks_id
