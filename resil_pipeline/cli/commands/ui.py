"""`resil ui`."""

import os
import signal
import socket
import threading
import time
from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer
from filelock import FileLock, Timeout

from resil_pipeline.cli.terminal import HomeOption, say, tell
from resil_pipeline.errors import Refusal
from resil_pipeline.home import disk
from resil_pipeline.home.folder import Home

if TYPE_CHECKING:
    from resil_pipeline.defs.service import Service

_WATCH_SECONDS = 30


def ui(
    home: HomeOption = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 3000,
) -> None:
    """Start Dagster's UI on loopback, fetch on schedule, and refresh whenever the inbox changes."""
    from resil_pipeline.defs.fetches import fetch_schedules
    from resil_pipeline.defs.instance import instance_folder
    from resil_pipeline.defs.schedule import schedule_of
    from resil_pipeline.defs.service import Service, stop_leftovers
    from resil_pipeline.engine.refresh import Refresh
    from resil_pipeline.fetching.delivery import fetch_settings
    from resil_pipeline.home.settings_file import lacks_columns

    place = Home.existing(home)
    with closing(Refresh(place)) as refresh:
        if not lacks_columns(place.config_file):
            schedule_of(refresh.config)
    fetch_schedules(fetch_settings(place))
    place.private.mkdir(exist_ok=True)
    try:
        only_service = FileLock(place.private / "service.lock").acquire(blocking=False)
    except Timeout:
        raise Refusal(f"`resil ui` is serving {place.root} already. Use that one.") from None
    log = place.private / "ui.log"
    with only_service:
        _watch_if_disk_is_full(place)
        stop_leftovers(place)
        _refuse_taken_port(port)
        if not place.inbox.is_symlink():
            place.inbox.mkdir(exist_ok=True)
        _fail_runs_of_the_last_service(place)
        with log.open("wb") as output:
            was_stopped = _serve(Service(place, instance_folder(place), port, output), place, port)
    if not was_stopped:
        _watch_if_disk_is_full(place)
        raise Refusal(f"Dagster stopped by itself. {log} says why.")
    tell("Stopped.")


def _serve(service: "Service", home: Home, port: int) -> bool:
    from resil_pipeline.defs.service import HOST, is_listening
    from resil_pipeline.defs.whole import what_shapes_definitions

    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    is_up, defined = False, what_shapes_definitions(home)
    watched_at = time.monotonic()
    try:
        tell("Starting Dagster.")
        while service.advance() and not stop.wait(0.5):
            if not is_up and (is_up := is_listening(port)):
                say(f"Dagster is at http://{HOST}:{port} and watches {home.inbox}")
                tell("Stop it with Ctrl-C.")
            if is_up and (wanted := what_shapes_definitions(home)) not in (defined, None):
                defined = wanted
                service.reload()
            if time.monotonic() > watched_at + _WATCH_SECONDS:
                _watch_if_disk_is_full(home)
                watched_at = time.monotonic()
    finally:
        service.stop()
    return stop.is_set()


def _watch_if_disk_is_full(home: Home) -> None:
    """Dagster must write to run a sensor, so then it cannot keep watch itself."""
    if disk.is_full(home):
        from resil_pipeline.storm.watch import keep_watch

        keep_watch(home)


def _fail_runs_of_the_last_service(home: Home) -> None:
    from resil_pipeline.defs.history import fail_dead_runs
    from resil_pipeline.defs.instance import open_instance

    with home.held("resil ui", tell), open_instance(home) as instance:
        fail_dead_runs(home, instance, grace_s=0)


def _refuse_taken_port(port: int) -> None:
    from resil_pipeline.defs.service import HOST

    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise Refusal(
            f"Port {port} cannot be used ({cause}). Choose another with --port."
        ) from None
