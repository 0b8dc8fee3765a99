-- One row per feed with open outages that its later exports lack, and that may or may not be gone.
select
    feed,
    count(*) as outage_count
from open_outages
inner join input_files using (source_file)
where is_unconfirmed
group by feed
order by feed
