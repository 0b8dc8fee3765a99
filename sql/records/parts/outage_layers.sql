-- One row per piece of an outage whose count changes as it goes: a poll's row, or a continued one.
-- The count over time is cut into flat layers, each an ordinary record with a start and an end.
-- Stacked, they give the count at every moment, and their customers add up to its rises. A piece
-- that adds no layer has a winner, which stands for it.
-- Empty unless has_linked_rows: (
--     source_file varchar, source_row bigint, outage_key varchar, started_at timestamp,
--     restored_at timestamp, started_local timestamp, customers double, is_customers_blank boolean,
--     load_mw double, has_gap boolean, winner_file varchar, winner_row bigint, reason varchar
-- )
-- The linter does not know that a union by name fills in the columns that one side lacks.
-- noqa: disable=AM07
with given as materialized (
    select * from polled_pieces
    union all by name
    select * from continued_pieces
),

pieces as materialized (
    select
        *,
        min(piece_start) over outage as outage_start,
        least(coalesce(lead(piece_start) over in_order, outage_end), outage_end) as piece_end,
        last_value((source_file, source_row)) over (
            in_order rows between unbounded preceding and unbounded following
        ) as last_piece,
        -- A blank count leaves the last one in force.
        coalesce(
            last_value(if(is_customers_blank, null, customers) ignore nulls) over in_order,
            first_value(if(is_customers_blank, null, customers) ignore nulls) over (
                in_order rows between current row and unbounded following
            ),
            customers
        ) as height,
        bool_and(is_customers_blank) over outage as is_always_blank
    from given
    where overruling_record is null
    window
        outage as (partition by territory, outage_key),
        in_order as (outage order by piece_number)
),

lasting as (
    select
        *,
        -- Load cannot be layered along with customers. Its mean keeps the energy right.
        sum(load_mw * minutes_between(piece_start, piece_end)) over (
            partition by territory, outage_key order by piece_number
            rows between unbounded preceding and unbounded following
        ) / minutes_between(outage_start, outage_end) as mean_load_mw
    from pieces
    where outage_end is not null and piece_end > piece_start
),

levels as materialized (
    select * from lasting
    window in_order as (partition by territory, outage_key order by piece_number)
    qualify row_number() over in_order = 1 or height != lag(height) over in_order
),

timed_levels as (
    select
        *,
        lead(piece_start) over (partition by territory, outage_key order by piece_number)
            as level_end
    from levels
),

-- A level's layer reaches to the nearest lower level on either side, and down to the higher one.
reaches as (
    select
        own.source_file,
        own.source_row,
        max((lower.level_end, lower.height)) filter (where lower.piece_number < own.piece_number)
            as lower_before,
        min((lower.piece_start, lower.height)) filter (where lower.piece_number > own.piece_number)
            as lower_after
    from levels as own
    left join timed_levels as lower
        on
            own.territory = lower.territory
            and own.outage_key = lower.outage_key
            and own.height > lower.height
    group by own.source_file, own.source_row
),

layers as (
    select
        source_file,
        source_row,
        coalesce(lower_before[1], outage_start) as layer_start,
        coalesce(lower_after[1], outage_end) as layer_end,
        height - greatest(lower_before[2], lower_after[2], 0) as layer_customers,
        if(lower_before is null and lower_after is null, mean_load_mw, 0 * load_mw) as layer_load_mw
    from levels
    inner join reaches using (source_file, source_row)
    qualify
        row_number() over (
            partition by territory, outage_key, layer_start, height order by piece_number
        ) = 1
),

joined as (
    select
        *,
        min((piece_number, source_file, source_row)) filter (where layer_end is not null)
            over (partition by territory, outage_key) as first_layer
    from pieces
    left join layers using (source_file, source_row)
)

select
    source_file,
    source_row,
    outage_key,
    coalesce(layer_start, outage_start) as started_at,
    layer_end as restored_at,
    coalesce(layer_start, outage_start) + local_offset as started_local,
    coalesce(layer_customers, height) as customers,
    is_always_blank as is_customers_blank,
    layer_load_mw as load_mw,
    has_gap,
    case
        when outage_end is null then last_piece[1]
        when layer_end is null then first_layer[2]
    end as winner_file,
    case
        when outage_end is null then last_piece[2]
        when layer_end is null then first_layer[3]
    end as winner_row,
    case
        when outage_end is null and last_piece = (source_file, source_row) then 'not_restored'
        when outage_end <= outage_start then 'ends_before_start'
        when layer_end is null then 'superseded'
    end as reason
from joined
union all by name
select
    source_file,
    source_row,
    piece_start as started_at,
    piece_start + local_offset as started_local,
    customers,
    overruling_record[2] as winner_file,
    overruling_record[3] as winner_row,
    'superseded' as reason
from given
where overruling_record is not null
