"""`resil run`."""

import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from resil_pipeline.cli.terminal import HomeOption, say, tell, warn
from resil_pipeline.errors import nearest, quoted
from resil_pipeline.home.folder import Home


def run(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE", help="Files or folders to add.")
    ] = None,
    home: HomeOption = None,
    only: Annotated[
        str | None,
        typer.Option(metavar="ASSET", help="Rebuild this asset alone from its stored inputs."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Rebuild although nothing changed.")
    ] = False,
) -> None:
    """Add files to the inbox, refresh and publish."""
    if only is not None:
        _refuse_wrong_use_of_only(only, files)
    refresh_home(Home.find(home), files or [], only=only, force=force)


def _refuse_wrong_use_of_only(only: str, files: list[Path] | None) -> None:
    from resil_pipeline.stages.order import PIPELINE

    if files:
        raise typer.BadParameter("--only rebuilds from stored inputs, and takes no files.")
    if only not in (names := PIPELINE.asset_names):
        raise typer.BadParameter(
            f"there is no asset {quoted(only)}. Did you mean {nearest(only, names)[0]}? "
            f"The assets are {', '.join(names)}.",
            param_hint="--only",
        )


def refresh_home(home: Home, paths: list[Path], *, only: str | None, force: bool) -> None:
    from resil_pipeline.cli.summary import print_summary
    from resil_pipeline.engine.pipeline import PUBLISHED, REPORT
    from resil_pipeline.engine.refresh import Refresh
    from resil_pipeline.home import inbox
    from resil_pipeline.report.file import is_reported

    began = time.monotonic()

    def show_progress(asset: str) -> None:
        tell(f"{time.monotonic() - began:6.1f} s  building {asset}")

    files = inbox.gather(paths, home, warn)
    if not home.config_file.exists():
        from resil_pipeline.cli.commands.init import configure_or_stop

        configure_or_stop(home, files or inbox.list_files(home.inbox))
    with (
        home.held("resil run", tell),
        closing(Refresh(home, inbox.stage(files, home), show_progress)) as refresh,
    ):
        if not only and not force and refresh.is_current() and is_reported(home):
            say(f"Nothing changed, so no work was done. The results are in {home.published_file}")
            return
        from resil_pipeline.defs.launch import launch

        launch(refresh, only=only, reuse=not (only or force))
        if only:
            remark = "" if only in (PUBLISHED, REPORT) else " `resil run` publishes it."
            say(f"Rebuilt {only}.{remark}")
        else:
            print_summary(home)
