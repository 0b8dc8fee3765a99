"""Derive the outlook's prior, and measure it on each utility with a prior that has not seen it.

Usage: python docs/derive_prior.py UTILITY...

A utility is a home with its outage records, or several such homes joined by commas. Crews,
estimates and a dimension called town are measured too. This rewrites
resil_pipeline/method/outlook/coefficients.py below its docstring, and prints the tables of
docs/outlook.md.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from resil_pipeline.engine.published import open_published
from resil_pipeline.engine.territory_rows import TerritoryRows
from resil_pipeline.home.folder import Home
from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook import coefficients
from resil_pipeline.method.outlook.etr_scores import EtrScores
from resil_pipeline.method.outlook.features import Timeline
from resil_pipeline.method.outlook.moments import log_minutes
from resil_pipeline.method.outlook.outage_model import OutageModel
from resil_pipeline.method.outlook.outages import Groups, Outages
from resil_pipeline.method.outlook.prior import fit_prior, to_coefficients
from resil_pipeline.method.outlook.sampling import Sample, samples
from resil_pipeline.method.outlook.territory import Place, histories_from, histories_of
from resil_pipeline.method.outlook.trials import Backtest, record_trials


class Territory(NamedTuple):
    records: Outages
    estimates: pd.DataFrame
    has_towns: bool


def territories_of(home: str) -> list[Territory]:
    with open_published(Home.find(Path(home))) as database:
        places = [Place(**row) for row in database.rows("outlook/parts/settled_places")]
        estimates = database.frame("outlook/parts/settled_estimates")
        rows = TerritoryRows(database, database.query("outlook/parts/settled_records"))
        has_towns = "town" in database.settings["dimensions"]
        return [
            Territory(records, estimates[estimates["territory"] == place.territory], has_towns)
            for place, records in histories_of(Outages, histories_from(rows.of), places)
            if len(records.start)
        ]


def without_neighbourhoods(records: Outages) -> Outages:
    return replace(records, neighbourhood=records.neighbourhood * np.nan)


def samples_of(territories: list[Territory]) -> list[Sample]:
    """With neighbourhoods and without, since the prior must serve homes of either kind."""
    return [
        sample
        for territory in territories
        for records in (territory.records, without_neighbourhoods(territory.records))
        for sample in samples(records, Timeline(records), records.end.max())
    ]


def tried(territory: Territory, prior: OutageModel) -> Iterator[tuple[str, Floats]]:
    """Kinds of trial, each with rows of the outages open, and the observed, median and bound. The
    ETRs have rows of the outages open and their scores."""
    records, estimates = territory.records, territory.estimates
    backtest = Backtest(records, prior)
    for each in record_trials("", backtest, 0.95, 0.8):
        columns = [each.open_outages, each.observed_min, each.median_min, each.bound_min]
        yield "territories", np.column_stack(columns)[~np.isnan(each.median_min)]
        yield "ETRs", np.column_stack([each.open_outages, *(each.etrs or ())])
    area = np.unique(records.neighbourhood, return_inverse=True)[1]
    for fold, whole, _ in backtest.moments(30) if territory.has_towns else ():
        pairs, group = np.unique(whole.group * len(area) + area[whole.row], return_inverse=True)
        towns = Groups(whole.at[pairs // len(area)], group, whole.row)
        towns = towns.take(towns.total(records.weight[towns.row]) > 0)
        times = backtest.tried(fold, towns, backtest.predicted(fold, towns)[1], 0.95)
        yield "towns", np.column_stack([backtest.timeline.open_count(towns.at), times])
    if len(estimates):
        names = ("row_key", "outage_number", "estimated_min")
        row_keys, keys, at = (estimates[name].to_numpy() for name in names)
        etrs = backtest.first_etrs(records.rows_of(row_keys, keys), at, 0.8)
        rows = np.insert(etrs, 1, estimates["observed_min"], axis=1)
        is_tested = ~np.isnan(rows[:, 0])
        yield "at the first estimate", rows[is_tested]
        rows[:, 2] = rows[:, 3] = estimates["estimate_min"]
        yield "the utility's first estimate", rows[is_tested]


def etr_scores(rows: Floats) -> str:
    """As sql/outlook/etr_backtest.sql has them."""
    each = EtrScores(*rows[:, 1:].T)
    total = EtrScores(*np.nansum(each.stands_for * each, axis=1))
    correlation = np.nanmean(each.rank_correlation[rows[:, 0] >= 10])
    standing = np.array([total.standing_miss_sum, total.own_miss_sum])
    factors = np.exp(standing / total.standing_count) if total.standing_count else []
    return (
        f"{each.etr_count.sum():,.0f} | {total.kept_count / total.etr_count:.0%} | "
        f"{np.exp(total.miss_sum / total.etr_count):.2f} | {correlation:.2f} | "
        + " and ".join(f"{factor:.2f}" for factor in factors)
    )


def scores(rows: Floats, confidence: float) -> str:
    observed, median, bound = log_minutes(rows[:, 1:]).T
    over = observed - bound
    loss = np.maximum(confidence * over, (confidence - 1) * over).mean()
    bound_factor = np.exp(np.log(rows[:, 3] / rows[:, 1]).mean())
    miss_factor = np.exp(np.abs(observed - median).mean())
    return (
        f"{len(rows):,} | {(over <= 0).mean():.1%} | {loss:.3f} | {bound_factor:.2f} | "
        f"{miss_factor:.2f}"
    )


def write(prior: OutageModel) -> None:
    file = Path(coefficients.__file__)
    lines = [file.read_text(encoding="utf-8").partition("COEFFICIENTS =")[0] + "COEFFICIENTS = {"]
    for title, own in to_coefficients(prior).items():
        rows = (f'        "{name}": {numbers},' for name, numbers in own.items())
        lines += [f'    "{title}": {{', *rows, "    },"]
    file.write_text("\n".join([*lines, "}\n"]), encoding="utf-8")


def main(utilities: list[str]) -> None:
    homes = {each: {home: territories_of(home) for home in each.split(",")} for each in utilities}
    past = {name: samples_of(list(chain(*own.values()))) for name, own in homes.items()}
    write(fit_prior(list(past.values())))
    for utility in utilities:
        prior = fit_prior([own for other, own in past.items() if other != utility])
        for home, territories in homes[utility].items():
            found = defaultdict(list)
            for kind, rows in chain(*(tried(each, prior) for each in territories)):
                found[kind].append(rows)
            for kind, parts in found.items():
                print_scores(f"{Path(home).name} | {kind}", kind, np.vstack(parts))


def print_scores(title: str, kind: str, rows: Floats) -> None:
    confidence = 0.95 if kind in ("territories", "towns") else 0.8
    for band, own in {"all": rows, "100+": rows[rows[:, 0] >= 100]}.items():
        if len(own):
            figures = etr_scores(own) if kind == "ETRs" else scores(own, confidence)
            print(f"| {title} | {band} | {figures} |")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(sys.argv[1:])
