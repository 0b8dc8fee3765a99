"""Answers to "what would this investment have saved?", by replaying a home's own outages."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.published import open_published
from resil_pipeline.errors import Refusal, listed, nearest, quoted
from resil_pipeline.home.folder import Home
from resil_pipeline.method.rerun_levers import RerunLevers
from resil_pipeline.results.territory_names import asked_territories

Row = dict[str, Any]


@dataclass(frozen=True)
class Question:
    """Raises ValueError for what no data could answer."""

    levers: RerunLevers
    filters: Sequence[tuple[str, str]] = ()
    """Pairs of a dimension and a label."""
    cost_per_customer_hour: float | None = None
    territory: str | None = None
    home: Path | str | None = None

    def __post_init__(self) -> None:
        cost = self.cost_per_customer_hour
        if cost is not None and not 0 <= cost < 1e15:
            raise ValueError(f"The cost per customer hour must be 0 or more, not {cost:g}.")


class Rerun(NamedTuple):
    """One territory or pool. `figures` is the public record, with None for no figure."""

    figures: Row
    cautions: list[str]
    major_day_count: int
    """The major event days on which anything is saved."""


def rerun(question: Question) -> tuple[list[Rerun], list[str]]:
    """Each territory and pool before and after, and notes on them all."""
    with open_published(Home.find(question.home)) as database:
        if "outage_labels" not in database.table_names():
            raise Refusal(
                "These results were made by an earlier resil, and cannot be rerun. Refresh them "
                "with `resil run`."
            )
        notes = _choose_territories(database, question.territory)
        filters = [(_as_stored(name), _as_stored(label)) for name, label in question.filters]
        notes += _check_filters(database, filters)
        selections = database.rows(
            "rerun/selection", labels=[label for _, label in filters], **asdict(question.levers)
        )
        if not any(selection["selected_outages"] for selection in selections):
            raise Refusal(
                "Each of these labels occurs, but no outage has one of every dimension. Leave "
                "out a dimension, or add labels."
                if filters
                else "No outage has ended yet, so there is nothing to rerun."
            )
        outcomes = {
            (row.pop("territory"), row.pop("side")): row for row in database.rows("rerun/outcomes")
        }
        savings = {row["territory"]: row for row in database.rows("rerun/savings")}
        if database.value("select is_simulated from publication"):
            notes.insert(0, "These data are simulated. They describe no real utility.")
    if question.levers == RerunLevers():
        notes.append("No lever was moved, so nothing changes.")
    reruns = []
    for selection in selections:
        before, after = (outcomes[selection["territory"], side] for side in ("before", "after"))
        figures = _figures(selection, before, after, question.cost_per_customer_hour)
        saving = savings[selection["territory"]]
        figures["customer_hours_saved_by_year"] = dict(saving["saved_by_year"])
        figures["major_day_share"] = saving["major_day_share"]
        reruns.append(Rerun(figures, list(_cautions(selection)), saving["major_day_count"]))
    return reruns, notes


def _as_stored(text: str) -> str:
    """Bytes that are no text, which a shell can pass, become a ? that matches nothing."""
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode().strip())


def _choose_territories(database: Database, name: str | None) -> list[str]:
    if not asked_territories(database, name):
        raise Refusal("There are no outages to rerun. Add some with `resil run FILE`.")
    database.keep("rerun/parts/rerun_territories", territory=name)
    chosen = database.select(
        "select distinct territory, can_rerun from rerun_territories order by territory"
    )
    left_out = [row["territory"] for row in chosen if not row["can_rerun"]]
    note = (
        f"No rerun for {listed(left_out)}: it needs outage records with customer counts, in a "
        "pool from every member. Snapshots tell of no single outage."
    )
    if len(left_out) == len(chosen):
        raise Refusal(note)
    return [note] if left_out else []


def _check_filters(database: Database, filters: list[tuple[str, str]]) -> list[str]:
    """Refuses any one label that selects nothing: among five towns, a typo would go unseen."""
    dimensions = [*database.settings["dimensions"], "cause", "month"]
    rows = database.rows("rerun/known_labels", dimensions=[name for name, _ in filters])
    known = {row["dimension"]: row["labels"] for row in rows}
    notes = []
    for dimension, label in filters:
        if dimension not in dimensions:
            raise Refusal(
                f"There is no dimension {quoted(dimension)}, only "
                f"{listed(nearest(dimension, dimensions, len(dimensions)))}. Add others under "
                "[dimensions] in resil.toml, and refresh with `resil run`."
            )
        labels = known.get(dimension, [])
        if label not in labels:
            hint = f" The nearest labels are {listed(nearest(label, labels))}." if labels else ""
            raise Refusal(f"No outage has the {dimension} {quoted(label)}.{hint}")
        alike = [each for each in labels if each.casefold() == label.casefold()]
        if missed := [each for each in alike if (dimension, each) not in filters]:
            notes.append(
                f"The {dimension} {quoted(label)} is also written {listed(missed)}, which was "
                "not selected. Add each spelling as a filter of its own."
            )
    return notes


def _figures(selection: Row, before: Row, after: Row, cost: float | None) -> Row:
    saved = (before["customer_hours"] - after["customer_hours"]) / selection["years"]
    return {
        **{key: selection[key] for key in ("territory", "is_pool", "years", "selected_outages")},
        "customer_hours_saved_per_year": saved,
        "saving_per_year": None if cost is None else saved * cost,
        "before": before,
        "after": after,
    }


def _cautions(selection: Row) -> Iterator[str]:
    if not selection["selected_outages"]:
        return
    if count := selection["open_count"]:
        yield f"All these figures leave out the outages that are still out ({count:,})."
    if selection["years"] < 0.9:
        yield (
            f"The records cover only {math.ceil(selection['years'] * 365.25):,} of a year's days, "
            "so the saving for a year is an extrapolation."
        )
    if selection["shortest_years"] < 0.9 * selection["years"]:
        yield (
            f"The records of {selection['shortest_member']} cover only "
            f"{selection['shortest_years']:.1f} of these years, so the saving for a year may be "
            "too low."
        )
    if selection["uncounted_share"] > 0.05:
        yield (
            f"{selection['uncounted_share']:.0%} of the selected records have no customer count, "
            "so the saving may be too low."
        )
    if selection["partial_years"]:
        yield (
            f"The means of the indices look too good: the records cover only part of "
            f"{selection['partial_years']} of their {selection['index_years']} years."
        )
