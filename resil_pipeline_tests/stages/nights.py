"""A home that gets an export night after night."""

from resil_pipeline_tests.homes import COLUMNS, at, build, make_home, published, working

DAY = 1440
FIELDS = ("id", "territory", "start", "end", "customers", "status")
WITHOUT_IDS = f'{COLUMNS}territory = "territory"\nstatus = "status"\n'
WITH_IDS = f'{WITHOUT_IDS}id = "id"\n'
ACCUMULATE = '[records]\nsame_name = "accumulate"\n'
REPLACE = '[records]\nsame_name = "replace"\n'


def ticket(number, **changes):
    """An hour's outage of 10 customers, on the day of its number."""
    start = changes.pop("start", number * DAY)
    minutes = changes.pop("minutes", 60)
    row = {
        "id": f"T{number}",
        "territory": "North",
        "start": at(start),
        "end": "" if minutes is None else at(start + minutes),
        "customers": 10,
        "status": "Closed",
    }
    return tuple((row | changes).values())


def tickets(numbers):
    return [ticket(number) for number in numbers]


def night(folder, settings, *rows, name="nightly.csv", upto="doubtful_outages"):
    """The home after this export came. With `upto=None` it is published."""
    home = make_home(folder, settings, {name: [FIELDS, *rows]})
    return build(home, *filter(None, [upto]))


def counted(home):
    """Outages and customer hours."""
    query = """select count(*), coalesce(sum(customers * epoch(restored_at - started_at)) / 3600, 0)
        from validated_outages"""
    return working(home, query)[0]


def reasons(home):
    return dict(working(home, "select reason, count(*) from rejected_outages group by 1"))


def doubts(home):
    return working(home, "select outage_id, doubt from doubtful_outages order by all")


def held(home):
    return dict(working(home, "select file_name, cause from skipped_files where is_held"))


def published_totals(home):
    query = """select coalesce(sum(outage_count), 0) as n, coalesce(sum(customer_hours), 0) as hours
        from event_metrics"""
    return tuple(published(home, query)[0].values())
