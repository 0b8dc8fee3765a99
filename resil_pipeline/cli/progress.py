"""How far a refresh has come: a bar on a terminal, and a line for each stage in a log."""

import sys
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING

from resil_pipeline.cli.terminal import tell

if TYPE_CHECKING:
    from rich.progress import Progress

# An asset's share of the work, in seconds, where no earlier build can tell.
_LEAST_SECONDS = 0.2


class RefreshProgress:
    def __init__(self, *, is_silent: bool = False) -> None:
        self._is_silent = is_silent
        self._began = time.monotonic()
        self._bar: Progress | None = None
        self._seconds: dict[str, float] = {}
        self._stages: Mapping[str, str] = {}
        self._told: set[str] = set()

    def start(self, seconds: Mapping[str, float], stages: Mapping[str, str]) -> None:
        """`seconds` has what each asset took the last time, and `stages` each table's stage."""
        self._stages = stages
        if sys.stderr.isatty() and not self._is_silent:
            from rich import progress
            from rich.console import Console

            self._seconds = {name: took + _LEAST_SECONDS for name, took in seconds.items()}
            self._bar = progress.Progress(
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TimeRemainingColumn(),
                progress.TextColumn("left  {task.description}"),
                console=Console(stderr=True),
                speed_estimate_period=3600,
                transient=True,
            )
            self._bar.add_task("starting", total=sum(self._seconds.values()))
            self._bar.start()

    def building(self, asset: str) -> None:
        if self._bar:
            self._bar.update(self._bar.task_ids[0], description=f"building {asset}")
        elif not self._is_silent and (stage := self._stages.get(asset, asset)) not in self._told:
            self._told.add(stage)
            tell(f"{time.monotonic() - self._began:6.1f} s  building {stage}")

    def done(self, asset: str) -> None:
        if self._bar:
            self._bar.advance(self._bar.task_ids[0], self._seconds.get(asset, 0))

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
