"""`resil ui`."""

import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from resil_pipeline.cli.terminal import HomeOption, say, tell
from resil_pipeline.engine.shipped import WORKSPACE
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home

if TYPE_CHECKING:
    import psutil

_HOST = "127.0.0.1"
_GRACE_SECONDS = 10


def ui(
    home: HomeOption = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 3000,
) -> None:
    """Start Dagster's UI on loopback, and refresh whenever the inbox changes."""
    import psutil

    from resil_pipeline.defs.instance import instance_folder
    from resil_pipeline.defs.schedule import schedule_of
    from resil_pipeline.engine.refresh import Refresh

    place = Home.find(home)
    schedule_of(Refresh(place).config)
    _refuse_taken_port(port)
    place.inbox.mkdir(exist_ok=True)
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    log = place.private / "ui.log"
    dagster = _start(place, instance_folder(place), port, log)
    family: set[psutil.Process] = set()
    is_up = False
    try:
        tell("Starting Dagster.")
        while not stop.wait(0.5) and dagster.poll() is None:
            # Noted all along, so that none is lost if the one between dies.
            with suppress(psutil.Error):
                children = psutil.Process(dagster.pid).children(recursive=True)
                family = {process for process in family if process.is_running()} | set(children)
            if not is_up and (is_up := _is_listening(port)):
                say(f"Dagster is at http://{_HOST}:{port} and watches {place.inbox}")
                tell("Stop it with Ctrl-C.")
    finally:
        _stop(dagster, family)
    if not stop.is_set():
        raise Refusal(f"Dagster stopped by itself. {log} says why.")
    tell("Stopped.")


def _refuse_taken_port(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise Refusal(
            f"Port {port} cannot be used ({cause}). Choose another with --port."
        ) from None


def _is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection((_HOST, port), timeout=1):
        return True
    return False


def _start(home: Home, instance: Path, port: int, log: Path) -> "subprocess.Popen[bytes]":
    workspace = instance / "workspace.yaml"
    workspace.write_bytes(WORKSPACE.read_bytes())
    command = ["dev", "--workspace", str(workspace), "--host", _HOST, "--port", str(port)]
    with log.open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-m", "dagster", *command, "--log-level", "warning"],
            cwd=instance,
            env=os.environ | {"RESIL_HOME": str(home.root), "DAGSTER_HOME": str(instance)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )


def _stop(dagster: "subprocess.Popen[bytes]", family: "set[psutil.Process]") -> None:
    import psutil

    with suppress(psutil.Error):
        family |= set(psutil.Process(dagster.pid).children(recursive=True))
    dagster.terminate()
    with suppress(subprocess.TimeoutExpired):
        dagster.wait(_GRACE_SECONDS)
    dagster.kill()
    dagster.wait()
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for process in family:
            with suppress(psutil.Error):
                end(process)
        family = set(psutil.wait_procs(family, timeout=3)[1])
