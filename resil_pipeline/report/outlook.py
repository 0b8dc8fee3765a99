"""What the report shows of the storms under way, and of past storms replayed."""

from datetime import timedelta
from typing import Any

from resil_pipeline.engine.database import Database
from resil_pipeline.method.outlook.forecast import local_time
from resil_pipeline.results import outlook_words as words
from resil_pipeline.results.outlooks import Answer, Question, Row, answers

_MOST_TERRITORIES = 12
# The storm so far begins where the customers out last were under this share of their peak.
_CALM_SHARE = 0.05
_LEAST_MINUTES_SHOWN = 12 * 60


def outlook_contents(database: Database) -> dict[str, Any]:
    found = answers(database, Question())
    shown = found[:_MOST_TERRITORIES]
    names = [answer.outlook.territory for answer in shown]
    curves = database.rows("report/outlook_curves", charted=names) if shown else []
    ahead = database.select("from outlooks where territory in ? order by customers_share", names)
    return {
        "storms": [
            _storm(
                answer,
                *([row for row in rows if row["territory"] == name] for rows in (curves, ahead)),
            )
            for name, answer in zip(names, shown, strict=True)
        ],
        "left_out_count": len(found) - len(shown),
        "replays": database.rows("report/outlook_replays"),
        "scores": database.rows("report/outlook_scores"),
    }


def _storm(answer: Answer, curve: list[Row], shares: list[Row]) -> dict[str, Any]:
    outlook = answer.outlook
    out = outlook.open_outages if outlook.customers_out is None else outlook.customers_out

    def point(minutes: float, customers: float | None) -> tuple[str, float | None]:
        time = local_time(outlook.as_of + timedelta(minutes=minutes), outlook.timezone)
        return f"{time:%Y-%m-%d %H:%M}", customers

    def ahead(key: str) -> list[tuple[str, float | None]]:
        known = [row for row in shares if row[key] is not None]
        points = [point(row[key], (out or 0) * (1 - row["customers_share"])) for row in known]
        return [point(0, out), *points] if points else []

    return {
        "name": outlook.territory[:200],
        "unit": "Outages" if outlook.customers_out is None else "Customers",
        "backlog": words.backlog(outlook),
        "as_of": words.as_of(outlook),
        # The page works out its age when it is read. With no zone, by the reader's clock.
        "as_of_time": outlook.as_of.isoformat() + ("Z" if outlook.timezone else ""),
        "expected": words.expected(outlook),
        "announcement": words.announcement(answer),
        "expected_time": words.expected_time(outlook),
        "promised_time": words.promised_time(outlook),
        "is_doubtful": answer.is_doubtful,
        "cautions": words.cautions(outlook),
        "evidence": words.evidence(answer),
        "so_far": [
            *(point(r["minutes"], r["customers_out"]) for r in _since_calm(curve)),
            point(0, out),
        ],
        "median": ahead("remaining_median_min"),
        "bound": ahead("remaining_bound_min"),
    }


def _since_calm(curve: list[Row]) -> list[Row]:
    """The end of the curve, back to the last calm before it."""
    peak = 0.0
    for position in reversed(range(len(curve))):
        peak = max(peak, curve[position]["customers_out"])
        is_calm = curve[position]["customers_out"] <= _CALM_SHARE * peak
        if is_calm and curve[position]["minutes"] <= -_LEAST_MINUTES_SHOWN:
            return curve[position:]
    return curve
