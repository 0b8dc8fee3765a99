"""Answers to "when will the customers who are out be back?", from a home's published file."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.published import NotPublished, stand_in_for_newer_tables
from resil_pipeline.errors import Refusal, listed, nearest, quoted
from resil_pipeline.method.calibrated import HIGHEST_CONFIDENCE, LOWEST_CONFIDENCE
from resil_pipeline.method.outlook import forecast
from resil_pipeline.method.outlook.backlog import group_outlooks
from resil_pipeline.method.outlook.forecast import TABLED_SHARES
from resil_pipeline.method.outlook.moments import USUAL_SHARE
from resil_pipeline.method.outlook.outlook import Outlook, local_time
from resil_pipeline.results.outlook_inquiry import Inquiry, on_stored_clock, places_today
from resil_pipeline.results.outlook_inquiry import Row as Row

BY_OUTAGE = "outage"
TABLED_CONFIDENCE = 0.95
# One storm misses at many moments in a row, so a smaller shortfall in coverage may well be chance.
_MOST_SHORTFALL = 0.1


@dataclass(frozen=True)
class Question:
    """Raises ValueError for what no data could answer."""

    territory: str | None = None
    # On each territory's own clock, unless it has an offset.
    at: datetime | None = None
    confidence: float = TABLED_CONFIDENCE
    customers_share: float = USUAL_SHARE
    # A dimension, for an outlook of each of its labels.
    by: str | None = None
    # For one outlook of all of the pool that `territory` names.
    together: bool = False

    def __post_init__(self) -> None:
        if self.together and (self.territory is None or self.by is not None):
            raise ValueError("--together needs a pool in --territory, and cannot go with --by.")
        if not LOWEST_CONFIDENCE <= self.confidence <= HIGHEST_CONFIDENCE:
            raise ValueError(
                f"The confidence must be from {LOWEST_CONFIDENCE} to {HIGHEST_CONFIDENCE}, not "
                f"{self.confidence}."
            )
        if not 0 < self.customers_share <= 1:
            raise ValueError(
                f"The share of customers must be above 0 and at most 1, such as 0.9, not "
                f"{self.customers_share}."
            )


class Answer(NamedTuple):
    outlook: Outlook
    # How the territory's trials of this size did. A label or a pool has none.
    backtest: Row | None
    # For a past moment: the minutes that it really took, if the records tell.
    observed_min: float | None = None
    dimension: str | None = None
    label: str | None = None
    is_pool: bool = False

    def record(self) -> Row:
        """The keys of `resil outlook --json`."""
        label = {} if self.dimension is None else {"dimension": self.dimension, "label": self.label}
        return as_json({"territory": self.outlook.territory} | label | self.outlook._asdict())

    @property
    def has_failed_backtest(self) -> bool:
        score = self.backtest
        return score is not None and score["coverage"] < score["confidence"] - _MOST_SHORTFALL

    @property
    def is_doubtful(self) -> bool:
        own = self.outlook
        doubts = (own.is_extrapolated, own.is_history_short, own.is_possible_dropout)
        return any(doubts) or self.has_failed_backtest


def answers(database: Database, question: Question) -> list[Answer]:
    """One for each territory or label with customers out, the one with the most first."""
    is_new = question.together or question.by is not None
    _require(database, "label_outlooks" if is_new else "outlooks")
    names = _members(database, question.territory)
    if question.together:
        return _of_pool(database, question, names)
    if question.by is None:
        found = _of_territories(database, question, names)
    else:
        found = _of_labels(database, question, question.by, names)
    return sorted(
        found,
        key=lambda each: (
            -(each.outlook.customers_out or each.outlook.open_outages or 0),
            each.outlook.territory,
            each.label,
        ),
    )


def etrs(database: Database, question: Question) -> list[Row]:
    """Rows like those of outage_outlooks, the outage with the most customers first. For a past
    moment, each has its `observed_min` too."""
    _require(database, "outage_outlooks")
    names = _members(database, question.territory)
    if question.at is None and question.confidence == etr_confidence(database):
        rows = [
            # A file of an earlier format lacks these two.
            row | {name: row.get(name) for name in ("crew_stage", "estimate_at")}
            for row in database.select("from outage_outlooks")
            if row["territory"] in names
        ]
    else:
        inquiry = Inquiry(database, names, question.at)
        details = inquiry.details()
        found = {
            key: etr
            for each in inquiry.backlogs
            for key, etr in each.etrs(question.confidence).items()
        }
        names_of = ("source_file", "source_row", "outage_id")
        rows = [
            {name: details[key][name] for name in names_of} | etr._asdict()
            for key, etr in found.items()
        ]
        if question.at is not None:
            observed = inquiry.hindsight(row["territory"] for row in rows).outage_minutes()
            rows = [
                row | {"observed_min": observed.get(key)}
                for key, row in zip(found, rows, strict=True)
            ]
    order = ("territory", "started_at", "source_file", "source_row")
    return sorted(rows, key=lambda row: (-(row["customers"] or 0), *(row[name] for name in order)))


def etr_confidence(database: Database) -> float:
    """That of outage_outlooks, and the default for an ETR."""
    _require(database, "outage_outlooks")
    return float(database.settings["outlook"]["outage_confidence"])


def group_outlook(
    database: Database, rows: Iterable[tuple[str, int]], share: float, confidence: float
) -> Outlook | None:
    """That of some rows of open_outages together, by file and row. None if they have nobody out."""
    _require(database, "outage_outlooks")
    wanted = set(rows)
    own = [
        row
        for row in database.rows("outlook/parts/open_rows")
        if (row["source_file"], row["source_row"]) in wanted
    ]
    inquiry = Inquiry(database, {row["territory"] for row in own}, at=None)
    keys = np.array([row["row_key"] for row in own], np.int64)
    return next(iter(group_outlooks(inquiry.backlogs, keys, [share], confidence)), None)


def is_by_outage(database: Database, by: str | None) -> bool:
    """A dimension of the user's own that is called outage wins."""
    return by == BY_OUTAGE and by not in database.settings["dimensions"]


def as_json(row: Row) -> Row:
    return {
        key: value.isoformat() if isinstance(value, datetime) else value
        for key, value in row.items()
    }


def why_none(database: Database, question: Question) -> str:
    """What to say where there is no answer."""
    names = _members(database, question.territory)
    own = [place for place in places_today(database) if place.territory in names]
    if not own:
        return "There are no records. Add some with `resil run FILE`."
    if question.by is not None and all(place.is_snapshots for place in own):
        return "Snapshots list no outages, so they have no outlook by label or by outage."
    if question.at is not None and any(
        on_stored_clock(question.at, place.timezone) <= place.as_of for place in own
    ):
        return f"The records show no customer out at {question.at}."
    newest = max(local_time(place.as_of, place.timezone) for place in own)
    rows = database.select("select territory from open_outages")
    has_open = any(row["territory"] in names for row in rows)
    return (
        f"The records show no customer out as of {newest:%Y-%m-%d %H:%M}, their newest time. "
        + ("The outages in open_outages count no customers. " if has_open else "")
        + "To replay a past storm, give --at."
    )


def size_band(outlook: Outlook) -> str | None:
    """That of the backtest, which tries no smaller backlog than 10 outages."""
    if outlook.open_outages is None:
        return "all"
    bands = {"100+": 100, "30-99": 30, "10-29": 10}
    return next((band for band, least in bands.items() if outlook.open_outages >= least), None)


def _members(database: Database, name: str | None) -> set[str]:
    """The territory, the members of the pool, or with no name all territories."""
    rows = database.select("select territory, member from territory_members")
    known = sorted({row["territory"] for row in rows})
    if name is not None and name not in known:
        hint = f" The nearest names are {listed(nearest(name, known))}." if known else ""
        raise Refusal(f"There is no territory or pool {quoted(name)}.{hint}")
    return {row["member"] for row in rows if name in (None, row["territory"])}


def _require(database: Database, table: str) -> None:
    tables = database.table_names()
    if not {table, "snapshot_readings"} <= tables:
        raise NotPublished(
            "These results are from an earlier resil, and have no such outlook. Refresh them with "
            "`resil run`."
        )
    # The working database may still hold the publication of an earlier format.
    if "publication" in tables and "outage_history" not in tables:
        stand_in_for_newer_tables(database)


def _is_tabled(question: Question, confidence: float) -> bool:
    is_usual = question.confidence == confidence and question.customers_share in TABLED_SHARES
    return is_usual and question.at is None


def _of_territories(database: Database, question: Question, names: set[str]) -> list[Answer]:
    share, observed, until = question.customers_share, {}, datetime.max
    if _is_tabled(question, TABLED_CONFIDENCE):
        rows = database.select("from outlooks where customers_share = ?", share)
        found = [Outlook(**row) for row in rows if row["territory"] in names]
    else:
        inquiry = Inquiry(database, names, question.at)
        found = forecast.outlooks(
            inquiry.asked, inquiry.places, inquiry.histories, [share], question.confidence
        )
        if question.at is not None and found:
            hindsight = inquiry.hindsight(each.territory for each in found)
            observed = {
                each.territory: hindsight.minutes([each.territory], share) for each in found
            }
            # A replay cites only the trials that were settled by then.
            oldest = min(each.as_of for each in found)
            until = datetime(oldest.year, oldest.month, 1)
    scores = {}
    if found and "outlook_trials" in database.table_names():
        rows = database.rows("results/outlook_backtest_bands", until=until)
        scores = {(row["territory"], row["size_band"]): row for row in rows}
    return [
        Answer(each, scores.get((each.territory, size_band(each))), observed.get(each.territory))
        for each in found
    ]


def _of_labels(database: Database, question: Question, by: str, names: set[str]) -> list[Answer]:
    known, share = sorted({*database.settings["dimensions"], "cause"}), question.customers_share
    if by not in known:
        raise Refusal(
            f"There is no dimension {quoted(by)}. Give {BY_OUTAGE} or one of {listed(known)}, or "
            "add it under [dimensions] in resil.toml and refresh with `resil run`."
        )
    settings = database.settings["outlook"]
    if by in settings["by"] and _is_tabled(question, settings["confidence"]):
        query = """select * exclude (dimension) from label_outlooks
            where dimension = ? and customers_share = ?"""
        labelled = [(row.pop("label"), Outlook(**row)) for row in database.select(query, by, share)]
        return [
            Answer(each, None, None, by, label)
            for label, each in labelled
            if each.territory in names
        ]
    inquiry = Inquiry(database, names, question.at)
    labels = {key: row["label"] for key, row in inquiry.details(by).items()}
    found = [
        Answer(outlook, None, None, by, label)
        for backlog in inquiry.backlogs
        for label, outlook in backlog.by_label(labels, [share], question.confidence)
    ]
    if question.at is None:
        return found
    hindsight = inquiry.hindsight(each.outlook.territory for each in found)
    keys, texts = np.array(list(labels)), np.array(list(labels.values()))
    return [
        each._replace(
            observed_min=hindsight.minutes(
                [each.outlook.territory], share, keys[texts == each.label]
            )
        )
        for each in found
    ]


def _of_pool(database: Database, question: Question, names: set[str]) -> list[Answer]:
    pool, share = str(question.territory), question.customers_share
    inquiry = Inquiry(database, names, question.at)
    try:
        outlook, members = forecast.outlook_together(
            inquiry.asked, inquiry.places, inquiry.histories, share, question.confidence
        )
    except forecast.MixedPool:
        raise Refusal(
            f"The customers out in {quoted(pool)} come partly from outage records and partly from "
            "snapshots, which cannot be told together. Leave out --together."
        ) from None
    if outlook is None:
        return []
    observed = None if question.at is None else inquiry.hindsight(members).minutes(members, share)
    return [Answer(outlook._replace(territory=pool), None, observed, is_pool=True)]
