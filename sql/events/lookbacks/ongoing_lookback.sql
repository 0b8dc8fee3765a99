-- One row per event whose rows have changed, or that a change may have ended or made ongoing. It
-- reads events as it was.
with prep_1 as (
    select
        territory,
        min(started_at) as out_since
    from open_outages
    group by territory
)

select event_id from changed
where event_id is not null
union distinct
select event_id from events
semi join changed using (territory)
left join prep_1 using (territory)
where is_ongoing or ended_at >= out_since
