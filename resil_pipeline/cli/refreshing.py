"""A refresh from the command line."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from resil_pipeline.cli.progress import RefreshProgress
from resil_pipeline.cli.terminal import say, tell, warn
from resil_pipeline.errors import Refusal, is_interruption
from resil_pipeline.home.folder import Home

if TYPE_CHECKING:
    from resil_pipeline.engine.refresh import Refresh


def refresh_home(
    home: Home,
    paths: list[Path],
    *,
    only: str | None = None,
    force: bool = False,
    accept: bool = False,
    undo: str | None = None,
    is_brief: bool = False,
) -> None:
    """With `is_brief`, there is no progress and no summary."""
    from resil_pipeline.engine.refresh import Refresh
    from resil_pipeline.home import inbox
    from resil_pipeline.home.settings_file import lacks_columns
    from resil_pipeline.storm.watch import end_old_doubts, keep_watch, watching_on_full_disk

    progress = RefreshProgress(is_silent=is_brief)
    files = inbox.gather(paths, home, warn)
    is_unmapped = False
    with suppress(Refusal):  # The refresh meets the same fault, and records it.
        is_unmapped = lacks_columns(home.config_file)
    if is_unmapped:
        from resil_pipeline.cli.commands.init import configure_or_stop

        configure_or_stop(home, files or inbox.list_files(home.inbox))
    with (
        stopping_cleanly(),
        watching_on_full_disk(home),
        home.held("resil run", tell),
        closing(
            Refresh(
                home,
                inbox.stage(files, home),
                progress.building,
                on_done=progress.done,
                accept=accept,
            )
        ) as refresh,
    ):
        end_old_doubts(home)
        if undo is not None:
            version = refresh.archive.withdraw(inbox.name_in_inbox(undo, home))
            say(f"Withdrew version {version.number} of {version.name}. The archive keeps it.")
        has_worked = True
        try:
            has_worked = _run(refresh, progress, only, force)
        finally:
            keep_watch(home, is_current=not has_worked)
        _say_outcome(refresh, only, has_worked, is_brief)


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """SIGTERM is taken as Ctrl-C, and neither gives a traceback."""
    report = sys.unraisablehook

    def signal_again(lost: "sys.UnraisableHookArgs") -> None:
        """Python prints and then drops an interruption that meets a finalizer."""
        if lost.exc_value and is_interruption(lost.exc_value):
            threading.Timer(0.05, signal.raise_signal, [signal.SIGTERM]).start()
        else:
            report(lost)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, before)
            sys.unraisablehook = signal_again
            stack.callback(setattr, sys, "unraisablehook", report)
        try:
            yield
        except BaseException as error:
            if not is_interruption(error):
                raise
            tell("The refresh was stopped. Nothing is lost, and `resil run` finishes it.")
            raise SystemExit(130) from None  # Callers take typer.Exit for a held file.


def _run(refresh: "Refresh", progress: RefreshProgress, only: str | None, force: bool) -> bool:
    from resil_pipeline.home.last_refresh import recording_refresh
    from resil_pipeline.storm.figures import is_all_published

    refresh.refuse_newer_format()
    with (
        ExitStack() as history,
        nullcontext() if only else recording_refresh(refresh.home) as outcome,
    ):
        is_idle = False
        with suppress(Refusal):  # The run meets the same fault, and so Dagster shows it too.
            is_idle = not (only or force) and is_all_published(refresh)
        if not is_idle:
            with closing(progress):
                _start(progress, refresh, only)
                if not (only or force):
                    _answer_first(refresh)
                from resil_pipeline.defs.launch import keeping_history, launch

                instance = history.enter_context(keeping_history(refresh))
                launch(refresh, instance, only=only, reuse=not (only or force))
        if outcome:
            refresh.amend(outcome)
    return not is_idle


def _answer_first(refresh: "Refresh") -> None:
    from resil_pipeline.stages.order import PIPELINE
    from resil_pipeline.storm.overtaking import answer_before_the_run

    answer_before_the_run(refresh, PIPELINE)


def _start(progress: RefreshProgress, refresh: "Refresh", only: str | None) -> None:
    from resil_pipeline.engine.pipeline import PUBLISHED, REPORT, STORM
    from resil_pipeline.stages.order import PIPELINE

    took: dict[str, float] = {}
    with suppress(Refusal):  # The run meets the same fault.
        took = {name: record.build_duration_s for name, record in refresh.records().items()}
    names = [only] if only else [*(step.name for step in PIPELINE.steps), STORM, PUBLISHED, REPORT]
    # Whatever is loaded from files is told of with the first stage, since it may come before that.
    stages = {n: PIPELINE.stages[0] if t.source else t.stage for n, t in PIPELINE.tables.items()}
    progress.start({name: took.get(name, 0) for name in names}, {} if only else stages)


def _say_outcome(refresh: "Refresh", only: str | None, has_worked: bool, is_brief: bool) -> None:
    from resil_pipeline.cli.summary import print_summary
    from resil_pipeline.engine.inputs import hold_notices
    from resil_pipeline.engine.pipeline import PUBLISHED, REPORT, STORM
    from resil_pipeline.engine.published import open_quietly
    from resil_pipeline.results.status import locked_notices

    home = refresh.home
    for notice in locked_notices(home):
        warn(notice)
    for mended in refresh.archive.mended if has_worked and not only else ():
        warn(mended)
    if only:
        is_table = only not in (STORM, PUBLISHED, REPORT)
        say(f"Rebuilt {only}.{' `resil run` publishes it.' if is_table else ''}")
        return
    if has_worked and not is_brief:
        print_summary(home, is_new=refresh.has_published)
    elif not is_brief:
        say(f"Nothing changed, so no work was done. The results are in {home.published_file}")
    with open_quietly(home) as database:
        faults = [*hold_notices(database), *(f"{t} It was not added." for t in refresh.turned_away)]
    for fault in faults:
        tell(fault)
    if faults:
        raise typer.Exit(1)
