"""Answers to "when will the customers who are out be back?", from a home's published file."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.published import NotPublished, stand_in_for_newer_tables
from resil_pipeline.engine.territory_rows import TerritoryRows
from resil_pipeline.errors import Refusal, listed, nearest, quoted
from resil_pipeline.method.calibrated import HIGHEST_CONFIDENCE, LOWEST_CONFIDENCE
from resil_pipeline.method.outlook import forecast
from resil_pipeline.method.outlook.forecast import TABLED_SHARES, USUAL_SHARE, Outlook
from resil_pipeline.method.outlook.territory import Place, histories_from

Row = dict[str, Any]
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

    def __post_init__(self) -> None:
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
    # The territory's row of outlook_backtest for this size.
    backtest: Row | None
    # For a past moment: the minutes that it really took, if the records tell.
    observed_min: float | None = None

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
    """One for each territory with customers out, the one with the most first."""
    if not {"outlooks", "snapshot_readings"} <= database.table_names():
        raise NotPublished(
            "These results are from an earlier resil, and have no outlook. Refresh them with "
            "`resil run`."
        )
    stand_in_for_newer_tables(database)
    names = _members(database, question.territory)
    observed: dict[str, float | None] = {}
    is_tabled = (
        question.confidence == TABLED_CONFIDENCE and question.customers_share in TABLED_SHARES
    )
    if is_tabled and question.at is None:
        rows = database.select("from outlooks where customers_share = ?", question.customers_share)
        found = [Outlook(**row) for row in rows if row["territory"] in names]
    else:
        found, observed = _worked_out(database, question, names)
    scores = {
        (row["territory"], row["size_band"]): row
        for row in database.rows("results/outlook_backtest_bands")
    }
    found.sort(key=lambda each: (-(each.customers_out or each.open_outages or 0), each.territory))
    return [
        Answer(each, scores.get((each.territory, size_band(each))), observed.get(each.territory))
        for each in found
    ]


def why_none(database: Database, question: Question) -> str:
    """What to say where there is no answer."""
    names = _members(database, question.territory)
    places = [Place(**row) for row in database.rows("outlook/parts/outlook_places")]
    own = [place for place in places if place.territory in names]
    if not own:
        return "There are no records. Add some with `resil run FILE`."
    if question.at is not None and any(
        _on_stored_clock(question.at, place.timezone) <= place.as_of for place in own
    ):
        return f"The records show no customer out at {question.at}."
    newest = max(forecast.local_time(place.as_of, place.timezone) for place in own)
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


def _worked_out(
    database: Database, question: Question, names: set[str]
) -> tuple[list[Outlook], dict[str, float | None]]:
    """The outlooks, and for a past moment what happened in each territory."""
    today = {
        row["territory"]: Place(**row) for row in database.rows("outlook/parts/outlook_places")
    }
    places = list(today.values())
    if question.at is not None:
        places = _as_they_were(database, places, question.at)
    asked = [place for place in places if place.territory in names]
    if question.at is not None and not asked:
        raise Refusal(f"The records begin after {question.at}. Give a later time.")
    records = TerritoryRows(database, database.query("outlook/parts/outlook_records"))
    histories, share = histories_from(records.of), question.customers_share
    found = forecast.outlooks(asked, places, histories, [share], question.confidence)
    then = {each.territory: each.as_of for each in found if question.at is not None}
    return found, {
        place.territory: forecast.observed_minutes(
            history, then[place.territory], place.as_of, share
        )
        for place, history in histories([today[name] for name in then])
    }


def _as_they_were(database: Database, places: list[Place], at: datetime) -> list[Place]:
    """The places that had records at that time, each with the as-of time that it had then."""
    until = {place.timezone: _on_stored_clock(at, place.timezone) for place in places}
    as_of = {
        (time, row["territory"]): row["as_of"]
        for time in set(until.values())
        for row in database.rows("results/past_as_of_times", until=time)
    }
    return [
        place
        if then >= place.as_of
        else place._replace(as_of=then, is_possible_dropout=False, has_unconfirmed_outages=False)
        for place in places
        if (then := as_of.get((until[place.timezone], place.territory)))
    ]


def _on_stored_clock(at: datetime, timezone: str | None) -> datetime:
    if at.tzinfo is None:
        at = at.replace(tzinfo=ZoneInfo(timezone) if timezone else UTC)
    return at.astimezone(UTC).replace(tzinfo=None)
