"""Whether restoration is getting faster."""

import pandas as pd

from resil_pipeline.engine.tables import Table
from resil_pipeline.method import trend
from resil_pipeline.method.territory_frames import by_territory
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.partitions import BY_TERRITORY
from resil_pipeline.stages.reliability.indices import YEAR


def compare_years(storm_waits: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for territory, own in by_territory(storm_waits):
        factor = trend.yearly_factor(own["outage_count"], own["wait_h"], own["start_years"])
        rows += [
            (
                territory.name,
                year,
                (own["year"] == year).sum(),
                *ratio,
                *factor,
                trend.verdict(factor),
            )
            for year, ratio in trend.wait_ratios(
                own["outage_count"], own["wait_h"], own["year"]
            ).items()
        ]
    return pd.DataFrame(rows, columns=restoration_trend.column_names)


restoration_trend = Table(
    "One row per territory and year with a finished event of 10 outages or more: how long "
    "customers waited, beside events of the same size in all years.",
    columns=[
        shared.TERRITORY,
        YEAR,
        shared.EVENT_COUNT,
        Column("wait_ratio", "double", "0.8 means a fifth less waiting than in such events."),
        Column(
            "wait_ratio_low", "double", "The low end of its 90% interval; null for 1 or 2 events."
        ),
        Column("wait_ratio_high", "double", "The high end of that interval."),
        Column("yearly_factor", "double", "Over all years: what each year multiplies the wait by."),
        Column("yearly_factor_low", "double", "The low end of its 90% interval."),
        Column("yearly_factor_high", "double", "The high end of that interval."),
        Column("verdict", "varchar", "By that interval: `faster`, `slower` or `no clear change`."),
    ],
    compute=compare_years,
    partitioning=BY_TERRITORY,
)
