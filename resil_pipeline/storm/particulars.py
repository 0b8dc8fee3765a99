"""What the storm page tells beside the times: shares out, crews, the way down, what can be told."""

from collections import Counter
from contextlib import suppress

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home
from resil_pipeline.home.served_files import read_served_labels
from resil_pipeline.home.settings import Config
from resil_pipeline.method.outlook.backlog import group_outlooks, kept_backlogs
from resil_pipeline.method.outlook.forecast import Outlook, outlooks
from resil_pipeline.results.outlook_inquiry import Inquiry
from resil_pipeline.storm.curve_picture import WAY_DOWN_SHARES
from resil_pipeline.storm.figures import Group
from resil_pipeline.storm.gathering import Row

# Under this correlation, the outages that we would mark as last are hardly later than any others.
_LEAST_CORRELATION = 0.3


def add_served_shares(home: Home, config: Config, groups: list[Group]) -> None:
    """By the newest figure for its customers served."""
    served: dict[tuple[str | None, str | None, str], float] = {}
    for name, given in config.customers_served.items():
        served[None, name, name] = given[max(given)] if given else 0
    with suppress(Refusal):  # It fails the reliability tables, which say why, and not the storm.
        for row in sorted(read_served_labels(home, config), key=lambda each: each.year or 0):
            served[row.dimension, row.territory, row.label] = row.customers_served
    namesakes = Counter((each.dimension, each.name) for each in groups)
    for each in groups:
        total = served.get((each.dimension, each.territory, each.name))
        if total is None and namesakes[each.dimension, each.name] == 1:
            total = served.get((each.dimension, None, each.name))
        if total and each.record["customers_out"] is not None:
            each.served_share = min(each.count / total, 1)


def add_crews(territories: list[Group], outages: list[Row]) -> None:
    stages = Counter((each["territory"], each["crew_stage"]) for each in outages)
    by_name = {each.name: each for each in territories}
    for (name, stage), count in stages.items():
        if stage and name in by_name:
            by_name[name].crews[stage] = count


def add_way_down(database: Database, territory: Group, told: Outlook) -> None:
    """The records are read again only if the backlog that gave `told` is not at hand."""
    found = group_outlooks(kept_backlogs(told.territory), None, WAY_DOWN_SHARES, told.confidence)
    if told not in found:
        own = Inquiry(database, {told.territory}, at=None)
        found = outlooks(own.asked, own.places, own.histories, WAY_DOWN_SHARES, told.confidence)
    territory.way_down = [
        (each.customers_share, each.remaining_median_min, each.remaining_bound_min)
        for each in found
    ]


def well_ordered(database: Database, territories: list[Group]) -> set[str]:
    """Those whose last backtest put outages in a useful order, at about today's number."""
    if "etr_backtest" not in database.table_names():
        return set()
    query = "select territory, size_band from etr_backtest where rank_correlation >= ?"
    good = {tuple(row.values()) for row in database.select(query, _LEAST_CORRELATION)}
    return {
        each.name
        for each in territories
        if (each.name, "100+" if (each.record["open_outages"] or 0) >= 100 else "all") in good
    }


def has_estimates(database: Database, outages: list[Row]) -> bool:
    """Whether the utility gives any, so that one which is missing is worth a word."""
    query = "select count(*) > 0 from outage_history where estimate_at is not null"
    return any(each["estimate_at"] for each in outages) or bool(database.value(query))
