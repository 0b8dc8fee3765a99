"""Making the storm folder from the working database, ahead of the rest of a refresh."""

import logging
from datetime import UTC, datetime

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.inputs import hold_notices
from resil_pipeline.engine.pipeline import STORM, Pipeline
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.home import journal
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config
from resil_pipeline.results.curves import recent_curves
from resil_pipeline.results.outlooks import Answer, Question, answers
from resil_pipeline.results.status import feed_states
from resil_pipeline.results.storm_words import stored
from resil_pipeline.storm import gathering, particulars
from resil_pipeline.storm.curve_picture import curve
from resil_pipeline.storm.figures import Figures, is_storm_published, load_figures, storm_code
from resil_pipeline.storm.finder import outage_rows
from resil_pipeline.storm.gathering import Row
from resil_pipeline.storm.outage_files import write_outage_files
from resil_pipeline.storm.outage_map import Line, outage_map, read_outline
from resil_pipeline.storm.page import lead_of
from resil_pipeline.storm.watch import keep_watch, publish_figures

_JOURNALED = (
    *("territory", "as_of", "open_outages", "customers_out", "confidence", "is_growing"),
    *("remaining_median_min", "remaining_bound_min"),
)


def publish_storm(refresh: Refresh, pipeline: Pipeline, *, reuse: bool) -> None:
    """Also sends the alerts."""
    home, config = refresh.home, refresh.config
    refresh.refuse_unfit(pipeline, pipeline.storm_steps)
    if reuse and is_storm_published(refresh):
        keep_watch(home, is_current=True)
        return
    refresh.on_build(STORM)
    inputs = refresh.fingerprints.inputs
    with refresh.working.use() as database:
        found = answers(database, Question(confidence=config.outlook.confidence))
        outages = database.rows("storm/folder/outages")
        figures = _figures(home, config, database, found, outages, inputs)
        # The journal comes first, so that nothing is ever said that it lacks.
        _record(home, found, figures.published_at)
        write_outage_files(home, database, outages)
        database.drop_temporaries()
    publish_figures(home, figures)
    refresh.worked_on.add(STORM)


def _figures(
    home: Home,
    config: Config,
    database: Database,
    found: list[Answer],
    outages: list[Row],
    inputs: str,
) -> Figures:
    before = load_figures(home)
    as_of, threshold = gathering.as_of_times(database), config.alerts.customers_out
    territories = gathering.groups(found, before.territories if before else ())
    gathering.add_trusted_counts(database, territories)
    pools = gathering.pool_answers(database, found, config.outlook.confidence)
    towns = gathering.label_answers(database, config)
    labels = gathering.groups(towns, before.labels if before else ())
    particulars.add_served_shares(home, config, [*territories, *labels])
    particulars.add_crews(territories, outages)
    counts = {each.name: each.count for each in territories}
    spells = before.spells if before else {}
    watched = [
        name
        for name in as_of
        if threshold and (name in spells or counts.get(name, 0) >= threshold / 2)
    ]
    lead = lead_of(territories)
    levels = recent_curves(database, {*watched, *([lead.name] if lead else [])})
    if lead and not lead.trusted:
        lead.curve = curve(levels[lead.name], lead)
        particulars.add_way_down(database, lead, found[territories.index(lead)].outlook)
    outline, outline_fault = _outline(home, config)
    now, is_held = datetime.now(UTC), bool(hold_notices(database))
    # Figures are as old as their files, however lately they were worked out.
    arrived_at = database.value("select max(arrived_at) from input_files") or stored(now)
    return Figures(
        inputs=inputs,
        code=storm_code(),
        published_at=now,
        checked_at=min(arrived_at.replace(tzinfo=UTC), now),
        is_simulated=config.simulated,
        is_held=is_held,
        as_of=as_of,
        feeds=feed_states(database),
        doubt_arrived_at=database.value("select max(doubt_arrived_at) from as_of_times"),
        territories=territories,
        pools=gathering.groups(pools, before.pools if before else ()),
        labels=labels,
        announcements=gathering.recent_announcements(
            database, as_of, before.announcements if before else (), is_held
        ),
        spells={
            name: spell
            for name in watched
            if threshold
            and (
                spell := gathering.spell(
                    spells.get(name),
                    levels[name],
                    stored(as_of[name]),
                    counts.get(name, 0),
                    threshold / 2,
                )
            )
        },
        outage_map=outage_map(
            outages,
            next(iter(config.outlook.by), None),
            outline,
            particulars.well_ordered(database, territories),
            labels,
        ),
        outline_fault=outline_fault,
        outages=outage_rows(outages, particulars.has_estimates(database, outages)),
    )


def _outline(home: Home, config: Config) -> tuple[list[Line], str | None]:
    """Or else why there is none. The storm's figures do not wait for it to be mended."""
    try:
        return read_outline(home.root / name) if (name := config.outlook.outline) else [], None
    except ValueError as error:
        fault = f"The file that [outlook] outline names is not drawn: {error}."
        logging.getLogger(__name__).warning("%s Export it as GeoJSON, into the home.", fault)
        return [], fault


def _record(home: Home, found: list[Answer], published_at: datetime) -> None:
    """The very same outlooks again, as after a forced refresh, are nothing new."""
    records = [each.record() for each in found if each.outlook.customers_out != 0]
    said = [{key: record[key] for key in _JOURNALED} for record in records]
    if said and said != (journal.last_entry(home, "outlooks") or {}).get("outlooks"):
        journal.append(home, "outlooks", {"published_at": stored(published_at), "outlooks": said})
