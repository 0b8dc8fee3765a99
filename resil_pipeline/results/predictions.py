"""Answers to "what will an event of N outages bring?", from a home's published file."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.published import open_published
from resil_pipeline.errors import Refusal, listed
from resil_pipeline.home.folder import Home
from resil_pipeline.method import calibrated, formulas
from resil_pipeline.method.backtest import SIZE_BANDS
from resil_pipeline.method.figures import (
    Figures,
    exact_share,
    outage_counts,
    supported_outage_count,
)
from resil_pipeline.method.model_name import ModelName
from resil_pipeline.method.models import CONFIDENCE, most_served
from resil_pipeline.method.size_profile import events_needed
from resil_pipeline.method.what_if import Investment, Levers, invest
from resil_pipeline.results import stored_models
from resil_pipeline.results.territory_names import asked_territories

Row = dict[str, Any]

POOL_REMEDY = "Add more years of records, or pool it with its like under [pools] in resil.toml."


@dataclass(frozen=True)
class Question:
    """Raises ValueError for what no data could answer."""

    outage_counts: Sequence[int]
    model: ModelName
    confidence: float = 0.95
    restored_share: float = 1.0
    territory: str | None = None
    home: Path | str | None = None

    def __post_init__(self) -> None:
        outage_counts(self.outage_counts)
        exact_share(self.restored_share)
        if self.model is ModelName.CALIBRATED:
            calibrated.check_confidence(self.confidence)
        formulas.check_confidence(self.confidence)
        if self.model is ModelName.CARRINGTON_2021 and self.territory is not None:
            raise ValueError(
                "The model carrington2021 is the paper's own utility, and has no territories. "
                "Leave the territory out, or use the model gamma."
            )


@dataclass
class Prediction:
    """One territory and size. `figures` is the public record, with None for no figure."""

    figures: Row
    cautions: list[str]
    similar_event_count: int | None = None
    # The backtest's rows for this size, by metric.
    backtest: dict[str, Row] = field(default_factory=dict)


class Comparison(NamedTuple):
    before: Prediction
    after: Prediction
    investment: Investment


def predict(question: Question) -> tuple[list[Prediction], list[str]]:
    """A prediction for each territory and size, and notes on them all."""
    if question.model is ModelName.CARRINGTON_2021:
        return _by_formulas(question, None, formulas.CARRINGTON_2021, question.outage_counts), []
    with _opened(question) as database:
        if question.model is ModelName.GAMMA:
            by_territory = {
                territory.name: _by_formulas(question, territory.name, fit, question.outage_counts)
                for territory, fit in stored_models.process_models(
                    database, question.territory
                ).items()
            }
        else:
            by_territory = dict(_calibrated(database, question))
        notes = _notes(database, question, by_territory)
        scores = database.rows(
            "results/scores", territory=question.territory, model=question.model.value
        )
    for score in scores:
        for prediction in by_territory.get(score["territory"], []):
            if size_band(prediction.figures["outage_count"]) == score["size_band"]:
                prediction.backtest[score["metric"]] = score
    return [prediction for own in by_territory.values() for prediction in own], notes


def compare(question: Question, levers: Levers) -> tuple[list[Comparison], list[str]]:
    """The paper's formulas before and after an investment, and notes on them all."""
    fits: dict[str | None, formulas.ProcessModel] = {None: formulas.CARRINGTON_2021}
    notes = []
    if question.model is not ModelName.CARRINGTON_2021:
        with _opened(question) as database:
            stored = stored_models.process_models(database, question.territory)
            fits = {territory.name: fit for territory, fit in stored.items()}
            notes = _notes(database, question, fits)
    comparisons = []
    for name, fit in fits.items():
        for before in _by_formulas(question, name, fit, question.outage_counts):
            investment = invest(fit, before.figures["outage_count"], levers)
            [after] = _by_formulas(question, name, investment.model, [investment.outage_count])
            comparisons.append(Comparison(before, after, investment))
    return comparisons, notes


def size_band(outage_count: int) -> str:
    return [band for band, smallest in SIZE_BANDS.items() if smallest <= outage_count][-1]


@contextmanager
def _opened(question: Question) -> Iterator[Database]:
    with open_published(Home.find(question.home)) as database:
        asked_territories(database, question.territory)
        yield database


def _notes(database: Database, question: Question, answered: Collection[str | None]) -> list[str]:
    """What holds for the whole answer. Refuses where there is no answer at all."""
    left_out = [
        row
        for row in database.select("select territory, is_snapshots from territories order by 1")
        if row["territory"] not in answered and question.territory in (None, row["territory"])
    ]
    notes = []
    if names := [row["territory"] for row in left_out if row["is_snapshots"]]:
        notes.append(
            f"No forecast for {listed(names)}: snapshots of customers out count no outages. "
            "A forecast needs outage records."
        )
    if names := [row["territory"] for row in left_out if not row["is_snapshots"]]:
        notes.append(
            f"No forecast for {listed(names)}: there is no finished event of two or more outages. "
            + POOL_REMEDY
        )
    if not answered:
        raise Refusal(
            " ".join(notes)
            or "There are no outages to forecast from. Add some with `resil run FILE`."
        )
    if database.value("select is_simulated from publication"):
        notes.insert(0, "These data are simulated. They describe no real utility.")
    return notes


def _calibrated(database: Database, question: Question) -> Iterator[tuple[str, list[Prediction]]]:
    """The usual question is looked up, since learning takes seconds for many territories."""
    sizes = outage_counts(question.outage_counts).tolist()
    is_usual = (question.confidence, question.restored_share) == (CONFIDENCE, 1)
    stored = stored_models.stored_forecasts(database, question.territory, sizes) if is_usual else {}
    past = stored_models.past_events(database, question.territory, question.restored_share)
    served = most_served(database.frame("forecasts/parts/most_served"))
    nearest_events = database.rows(
        "results/nearest_events", territory=question.territory, outage_counts=sizes
    )
    seen = {(row["territory"], row["asked_count"]): row["events"] for row in nearest_events}
    for territory, (events, restored) in past.items():
        figures = stored.get(territory) or calibrated.calibrated_figures(
            events, sizes, question.confidence, restored, served.get(territory.name, math.inf)
        )
        predictions = _with_evidence(question, territory.name, events, figures)
        for each in predictions:
            if each.figures["is_extrapolated"]:
                each.cautions[-1] += _in_words(seen[territory.name, each.figures["outage_count"]])
        yield territory.name, predictions


def _in_words(nearest_events: list[Row]) -> str:
    told = (
        f"{event['day']:%Y-%m-%d}{event['member']}, {event['outage_count']:,} outages in "
        f"{event['duration_min'] / 60:,.1f} hours"
        for event in nearest_events
    )
    return f" The past events nearest in size: {'; '.join(told)}."


def _with_evidence(
    question: Question, name: str, events: calibrated.PastEvents, figures: Figures
) -> list[Prediction]:
    sizes = events.outage_count
    supported, needed = supported_outage_count(sizes), events_needed(question.confidence)
    similar = calibrated.similar_event_count(events, figures.outage_count).tolist()
    predictions = []
    for record, similar_count in zip(_records(question, name, figures), similar, strict=True):
        cautions = _reach_cautions(record["outage_count"], supported, sizes.min(), sizes.max())
        if len(sizes) < needed:
            cautions.insert(
                0,
                f"Too few events for a bound: {question.confidence * 100:g}% confidence needs "
                f"{needed} of two or more outages, and there {'is' if len(sizes) == 1 else 'are'} "
                f"{len(sizes)}. The means are rough. {POOL_REMEDY}",
            )
        predictions.append(Prediction(record, cautions, similar_count))
    return predictions


def _by_formulas(
    question: Question, name: str | None, fit: formulas.ProcessModel, sizes: Sequence[int]
) -> list[Prediction]:
    figures = formulas.gamma_figures(fit, sizes, question.confidence, question.restored_share)
    curve = fit.restore_gap_mean
    predictions = []
    for record in _records(question, name, figures):
        cautions = _reach_cautions(
            record["outage_count"],
            fit.supported_outage_count,
            curve.smallest_outage_count,
            curve.largest_outage_count,
        )
        if record["event_duration_bound_min"] is None:
            cautions.append(f"Too few events to measure a spread, and so a bound. {POOL_REMEDY}")
        if not math.isnan(fit.load_mean):
            record.setdefault("energy_not_served_mean_mwh", None)
        lost = [
            words
            for words, key, per_outage in (
                ("customer hours", "customer_hours_mean", fit.customers_mean),
                ("energy not served", "energy_not_served_mean_mwh", fit.load_mean),
            )
            if not math.isnan(per_outage) and record[key] is None
        ]
        if lost:
            cautions.append(
                f"The formula for {' and '.join(lost)} turns negative at this size, so it gives "
                "no figure. The calibrated model of `resil predict` has one."
            )
        predictions.append(Prediction(record, cautions))
    return predictions


def _reach_cautions(
    outage_count: int, supported: int, smallest: float, largest: float
) -> list[str]:
    if outage_count > supported:
        reach = (
            f"they support up to {supported:,} outages"
            if supported
            else "fewer than ten events support no size"
        )
        seen = f", and the largest event had {largest:,.0f}" if math.isfinite(largest) else ""
        return [f"This size lies beyond the data, so the figures are extrapolated: {reach}{seen}."]
    if outage_count < smallest:
        return [f"No past event was this small: the smallest had {smallest:,.0f} outages."]
    return []


def _records(question: Question, name: str | None, figures: Figures) -> Iterator[Row]:
    columns = {key: values.tolist() for key, values in vars(figures).items()}
    for values in zip(*columns.values(), strict=True):
        row = {
            key: None if math.isnan(value) else value
            for key, value in zip(columns, values, strict=True)
        }
        if row["energy_not_served_mean_mwh"] is None:
            del row["energy_not_served_mean_mwh"]
        yield {
            "territory": name,
            "model": question.model.value,
            "outage_count": row.pop("outage_count"),
            "confidence": question.confidence,
            "restored_share": question.restored_share,
            **row,
        }
