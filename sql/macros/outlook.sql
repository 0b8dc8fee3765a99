-- A number that stands for an input row, where only numbers can go.
create or replace temp macro row_key_of(source_file, source_row) as
(hash(source_file || ':' || source_row) >> 1)::bigint;

-- The band in which the outlook's backtest scores a moment. Snapshots count no outages.
create or replace temp macro size_band_of(open_outages) as
case
    when open_outages is null then 'all'
    when open_outages < 30 then '10-29'
    when open_outages < 100 then '30-99'
    else '100+'
end;
