"""What the report's scripts draw: the published tables, thinned to a size that can be mailed."""

from pathlib import Path
from typing import Any

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.queries import PARTS, reads, shortcut_of, with_parts
from resil_pipeline.errors import Refusal
from resil_pipeline.home.reliability_settings import Reliability
from resil_pipeline.method.fit import Curve
from resil_pipeline.method.formulas import CARRINGTON_2021
from resil_pipeline.method.models import CONFIDENCE
from resil_pipeline.method.size_profile import events_needed
from resil_pipeline.report.outlook import outlook_contents
from resil_pipeline.report.reasons import HARMLESS
from resil_pipeline.results.outlooks import Question, answers
from resil_pipeline.results.peers import read_peers
from resil_pipeline.results.trend_words import verdicts, yearly_waits

LIMITS = {
    "most_territories": 24,
    "most_pools": 6,
    # Those with the most customers out can be chosen too.
    "most_storms": 12,
    "most_compared": 200,
    "compared_outage_count": 10,
    # For each territory: of the worst events, and again of the largest.
    "most_curves": 5,
    "most_gap_dots": 300,
    "most_silences": 12,
    "most_earlier_years": 5,
    "most_dimensions": 8,
    "most_labels": 10,
}
# What all drawn territories share between them, and the most that one gets.
_SHARED_LIMITS = {
    "most_sizes": (9_000, 5_000),
    "most_worst_events": (3_600, 500),
    "most_dots": (1_600, 400),  # For each doubling of event size.
    "most_moments": (4_800, 2_000),  # For each event with curves.
    "most_years": (120, 10),  # That can be chosen, to see their months and labels.
}
_QUERIES = (
    "territory_list",
    "worst_events",
    "curve_points",
    "event_dots",
    "planner",
    "formula_curves",
    "gap_dots",
    "coefficients",
    "size_ranges",
    "backtest",
    "yearly_indices",
    "monthly_indices",
    "worst_labels",
    "restorations",
    "risks",
    "silences",
    "open_counts",
    "yearly_events",
    "served_rankings",
    "trend",
    "outlook_replays",
    "outlook_scores",
    "estimate_scores",
    "caveats",
    "as_of",
)


def contents(database: Database, peers_file: Path | None) -> dict[str, Any]:
    out_now = answers(database, Question()) if "outlooks" in database.table_names() else []
    stormy = [answer.outlook.territory for answer in out_now[: LIMITS["most_storms"]]]
    database.keep("report/parts/drawn_territories", stormy=stormy, **LIMITS)
    places = dict(
        database.connection.execute("select drawn_name, place from drawn_territories").fetchall()
    )
    has_trend = can_answer(database, "report/trend")
    trends, waits = (verdicts(database), yearly_waits(database)) if has_trend else ({}, {})
    drawn_count = max(1, len(places))
    shares = {
        name: min(shared // drawn_count, most) for name, (shared, most) in _SHARED_LIMITS.items()
    }
    database.keep("report/parts/ranked_events", **shares)
    tables = {name: _table(database, name) for name in _QUERIES}
    return {
        "tables": tables,
        "peers": _peers(peers_file, tables["yearly_indices"]),
        "outlook": outlook_contents(database, out_now, places),
        "verdicts": {place: trends.get(name) for name, place in sorted(places.items())},
        "waits": {place: waits.get(name) for name, place in sorted(places.items())},
        "limits": LIMITS | shares,
        "is_comparison_partial": database.value(
            "select max(abs(place)) > getvariable('most_compared') from territory_totals"
        ),
        "confidence": CONFIDENCE,
        "events_needed": events_needed(CONFIDENCE),
        "year_starts": database.settings["reliability"]["year_starts"],
        "paper": _paper_coefficients(),
    }


def reliability_settings(database: Database) -> Reliability:
    return Reliability.model_validate(database.settings["reliability"])


def can_answer(database: Database, query: str) -> bool:
    """A file that an earlier release published lacks the newer tables, until it is refreshed."""
    needed = [each for each in with_parts(query) if not shortcut_of(each)]
    read = {name for each in needed for name in reads(each).relations}
    return read - PARTS.keys() <= database.table_names()


def _table(database: Database, name: str) -> dict[str, Any]:
    """Column names once and rows as lists, which is a third the size of a list of objects."""
    if not can_answer(database, f"report/{name}"):
        return {"columns": [], "rows": []}
    result = database.connection.execute(database.query(f"report/{name}", harmless=HARMLESS))
    return {"columns": [column[0] for column in result.description], "rows": result.fetchall()}


def _peers(file: Path | None, years: dict[str, Any]) -> dict[str, Any]:
    """A wrong workbook stops no refresh. The page says what is wrong with it."""
    try:
        peers = read_peers(file) if file else None
    except Refusal as refusal:
        return {"fault": str(refusal)}
    rows = [dict(zip(years["columns"], row, strict=True)) for row in years["rows"]]
    standings = [
        {"place": row["place"], "year": row["year"], **peers.standing(row)} for row in rows if peers
    ]
    return {"year": peers and peers.year, "standings": standings}


def _paper_coefficients() -> dict[str, dict[str, float]]:
    return {
        quantity: vars(value) if isinstance(value, Curve) else {"constant": value}
        for quantity, value in vars(CARRINGTON_2021).items()
    }
