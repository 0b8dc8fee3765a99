-- Whether anything was ever announced.
select count(*) > 0 from journal_announcements
