"""One asset for each table, between the inbox and the published files."""

from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from resil_pipeline.defs import metadata
from resil_pipeline.defs.fetches import fetch_schedules
from resil_pipeline.defs.job import REUSE_TAG
from resil_pipeline.defs.resource import as_failure
from resil_pipeline.defs.schedule import schedule_of
from resil_pipeline.engine.fingerprints import digest
from resil_pipeline.engine.own_suites import refuse_bad_suites
from resil_pipeline.engine.pipeline import INBOX, PUBLISHED, REPORT, SETTINGS, STORM, Step
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.home.folder import Home
from resil_pipeline.home.inbox import list_files
from resil_pipeline.home.settings_file import lacks_columns
from resil_pipeline.report.file import is_reported, report_code, write_report
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline.stages.records.configuring import configure
from resil_pipeline.storm.figures import storm_code
from resil_pipeline.storm.overtaking import let_fetches_overtake
from resil_pipeline.storm.publishing import publish_storm
from resil_pipeline.version import __version__

Result = dg.MaterializeResult[Any]
Refreshing = dg.ResourceParam[Refresh]
# Of the assets whose parents are built, Dagster takes these first.
_URGENT = {"dagster/priority": "1"}


def _may_reuse(context: dg.AssetExecutionContext) -> bool:
    return context.run.tags.get(REUSE_TAG) == "true"


def _outcome(context: dg.AssetExecutionContext, has_worked: bool) -> dict[str, str]:
    if not has_worked:
        context.log.info("Nothing changed, so no work was done.")
    return {"outcome": "built" if has_worked else "nothing changed"}


def _find_columns(home: Home) -> None:
    """For a resil.toml that leaves them to be found, once the first files have come."""
    if lacks_columns(home.config_file) and (files := list_files(home.inbox)):
        configure(home, files).stop_if_in_doubt()


def _inbox_asset(fetches: Sequence[dg.AssetsDefinition]) -> dg.AssetsDefinition:
    return dg.asset(
        name=INBOX,
        deps=fetches,
        group_name="inputs",
        code_version=__version__,
        description="The files in the home's inbox. Each new version is copied to the archive.",
    )(_take_inbox)


def _take_inbox(refresh: Refreshing) -> Result:
    with as_failure(refresh):
        _find_columns(refresh.home)
        refresh.take_inbox()
    return dg.MaterializeResult(
        data_version=dg.DataVersion(refresh.inbox_fingerprint),
        metadata=_inbox_facts(refresh, "not accepted yet"),
    )


def _inbox_facts(refresh: Refresh, unaccepted: str) -> dict[str, Any]:
    """Each file's newest version, and the one in the figures. Those that differ come first."""
    files = []
    for name, own in refresh.archive.files.items():
        used = [v.digest for v in own if v.note.is_accepted and not v.note.is_withdrawn]
        note = own[-1].note
        state = "withdrawn" if note.is_withdrawn else "in use" if note.is_accepted else unaccepted
        in_use = used[-1] if used else None
        files.append(
            {"file": name, "state": state, "sha256": own[-1].digest, "sha256_in_use": in_use}
        )
    files.sort(key=lambda row: row["state"] == "in use")
    return {"file_count": len(files), "files": metadata.rows(files[:100])}


@dg.asset(
    name=SETTINGS,
    group_name="inputs",
    code_version=__version__,
    description="The home's resil.toml: how to read the files, and the choices of method.",
)
def settings(refresh: Refreshing) -> Result:
    with as_failure(refresh):
        _find_columns(refresh.home)
        schedule_of(refresh.config)
        fetch_schedules(refresh.config)
        refuse_bad_suites(refresh.home, PIPELINE.tables)
        given = refresh.config.model_dump(mode="json", exclude_defaults=True)
    return dg.MaterializeResult(
        data_version=dg.DataVersion(digest(given)),
        metadata={"settings": dg.MetadataValue.json(given)},
    )


def _table_asset(step: Step) -> dg.AssetsDefinition:
    # Every table descends from a source, so one edge from the settings says it all. The journal of
    # outlooks is read once the storm folder has added to it.
    origins = [STORM] if step.name == "journal_outlooks" else [INBOX, SETTINGS]

    @dg.multi_asset(
        name=step.name,
        can_subset=True,
        op_tags=_URGENT if step in PIPELINE.storm_steps else None,
        specs=[
            dg.AssetSpec(
                table.name,
                deps=step.parents or origins,
                description=table.description,
                group_name=table.stage,
                code_version=step.code_version,
                kinds={"duckdb"},
                metadata=metadata.of_definition(table, step),
            )
            for table in step.tables
        ],
        check_specs=[
            dg.AssetCheckSpec(
                c.name, asset=table.name, blocking=c.is_blocking, description=c.description
            )
            for table in step.tables
            for c in table.checks
        ],
    )
    def build(
        context: dg.AssetExecutionContext, refresh: Refreshing
    ) -> Iterator[Result | dg.AssetCheckResult]:
        with as_failure(refresh):
            let_fetches_overtake(refresh, PIPELINE)
            is_afresh = not (_may_reuse(context) and refresh.home.published_file.exists())
            records = refresh.build(step, reuse=_may_reuse(context))
            has_worked = step.name in refresh.worked_on
            refresh.done.add(step.name)
            refresh.on_done(step.name)
            with refresh.working.use() as database:
                shown = [
                    metadata.of_build(each, database, has_worked=has_worked, is_afresh=is_afresh)
                    for each in records
                ]
        if step is PIPELINE.steps[0]:  # Only reading them shows which files are held.
            context.log_event(
                dg.AssetObservation(INBOX, metadata=_inbox_facts(refresh, "held or passed over"))
            )
        for record, facts in zip(records, shown, strict=True):
            key = dg.AssetKey(record.table_name)
            if key in context.selected_asset_keys:
                yield dg.MaterializeResult(
                    asset_key=key,
                    data_version=dg.DataVersion(record.fingerprint),
                    metadata=facts | _outcome(context, has_worked),
                )
            for check in record.checks:
                if dg.AssetCheckKey(key, check.check_name) in context.selected_asset_check_keys:
                    yield metadata.of_check(check)

    return build


def _last_tables(steps: list[Step]) -> list[str]:
    """Those that no other of them reads. An edge from each of the rest would tangle the graph."""
    parents = {name for step in steps for name in step.parents}
    return sorted(name for step in steps for name in step.names if name not in parents)


@dg.asset(
    name=STORM,
    deps=_last_tables(PIPELINE.storm_steps),
    group_name="published",
    op_tags=_URGENT,
    code_version=storm_code(),
    description="storm/: the live page, its JSON and its outages. Alerts are sent from here.",
)
def storm_folder(context: dg.AssetExecutionContext, refresh: Refreshing) -> Result:
    with as_failure(refresh):
        publish_storm(refresh, PIPELINE, reuse=_may_reuse(context))
        refresh.done.add(STORM)
        refresh.on_done(STORM)
    page = refresh.home.storm_folder / "index.html"
    has_worked = STORM in refresh.worked_on
    return dg.MaterializeResult(metadata=metadata.of_file(page) | _outcome(context, has_worked))


@dg.asset(
    name=PUBLISHED,
    deps=_last_tables(PIPELINE.steps),
    group_name="published",
    kinds={"duckdb"},
    code_version=__version__,
    description="resil.duckdb, for BI tools. Refused while a table is stale or broken.",
)
def published(context: dg.AssetExecutionContext, refresh: Refreshing) -> Result:
    with as_failure(refresh):
        let_fetches_overtake(refresh, PIPELINE)
        has_worked = refresh.publish(PIPELINE, reuse=_may_reuse(context))
        refresh.on_done(PUBLISHED)
    return dg.MaterializeResult(
        metadata=metadata.of_file(refresh.home.published_file) | _outcome(context, has_worked)
    )


@dg.asset(
    name=REPORT,
    deps=[PUBLISHED],
    group_name="published",
    code_version=report_code(),
    description="report.html: the results in one page that opens offline.",
)
def report(context: dg.AssetExecutionContext, refresh: Refreshing) -> Result:
    with as_failure(refresh):
        if has_worked := not (_may_reuse(context) and is_reported(refresh.home)):
            refresh.on_build(REPORT)
            write_report(refresh.home, refresh.archive_now())
    return dg.MaterializeResult(
        metadata=metadata.of_file(refresh.home.report_file) | _outcome(context, has_worked)
    )


_AFTER_INBOX = [settings, *map(_table_asset, PIPELINE.steps), storm_folder, published, report]


def assets_after(fetches: Sequence[dg.AssetsDefinition] = ()) -> list[dg.AssetsDefinition]:
    """All the assets of a refresh, with the inbox downstream of these."""
    return [_inbox_asset(fetches), *_AFTER_INBOX]
