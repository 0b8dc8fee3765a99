"""The service's processes: Dagster's code server, webserver and daemon, and our worker."""

import json
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

from resil_pipeline.defs.handover import Request
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home, replacing

HOST = "127.0.0.1"
_LOCATION = "resil"
_GRACE_SECONDS = 10
# Left as it is, the collector would spend seconds on what the imports make.
_WORKER = "import gc; gc.set_threshold(10**6); import resil_pipeline.defs.worker as w; w.main()"
# Workers that die as often as this cannot start at all. A refresh that kills one is retried later.
_MOST_DEATHS, _WITHIN_SECONDS = 5, 300


def is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection((HOST, port), timeout=1):
        return True
    return False


class Service:
    """Only for whoever holds the home's service lock."""

    def __init__(self, home: Home, instance: Path, port: int, log: IO[bytes]) -> None:
        _keep_loopback_from_proxies()
        self._home, self._instance, self._port, self._log = home, instance, port, log
        self._started: list[subprocess.Popen[bytes]] = []
        self._workers: list[subprocess.Popen[bytes]] = []
        self._deaths: list[float] = []
        self._family: set[psutil.Process] = set()
        self._spare = tempfile.TemporaryDirectory(prefix="resil-")
        # A socket in a private folder is closed to the machine's other users. Windows has none.
        self._code_server: dict[str, Any] = {"socket": str(Path(self._spare.name, "code"))}
        if sys.platform == "win32":
            with socket.create_server((HOST, 0)) as free:
                self._code_server = {"host": HOST, "port": free.getsockname()[1]}

    def advance(self) -> bool:
        """Start whichever process is due. False once the service cannot go on."""
        if not self._started:
            code = ["--module-name", "resil_pipeline.defs.served", "--location-name", _LOCATION]
            place = [f"--{key}={value}" for key, value in self._code_server.items()]
            self._start("dagster", "code-server", "start", *code, *place)
        elif len(self._started) == 1 and self._is_code_served():
            workspace = ["--workspace", str(self._write_workspace())]
            self._start("dagster-webserver", *workspace, "--host", HOST, "--port", str(self._port))
            self._start("dagster-daemon", "run", *workspace)
        can_work = self._keep_a_worker()
        self._note_family()
        return can_work and all(process.poll() is None for process in self._started)

    def reload(self) -> None:
        """Have Dagster read the schedules and the list of suites again."""
        from dagster_graphql import DagsterGraphQLClient, DagsterGraphQLClientError

        with suppress(DagsterGraphQLClientError):
            DagsterGraphQLClient(HOST, self._port).reload_repository_location(_LOCATION)

    def stop(self) -> None:
        self._note_family()
        for process in reversed(self._started):
            process.terminate()
        for process in self._started:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_SECONDS)
        _end(self._family)
        self._spare.cleanup()
        _family_file(self._home).unlink(missing_ok=True)

    def _keep_a_worker(self) -> bool:
        """The newest takes over once it is warm. The one before it then ends by itself."""
        has_died = bool(self._workers) and self._workers[-1].poll() is not None
        if has_died:
            now = time.monotonic()
            self._deaths = [at for at in self._deaths if at > now - _WITHIN_SECONDS] + [now]
        self._workers = [worker for worker in self._workers if worker.poll() is None]
        is_renewed = len(self._workers) < 2 and Request.RENEW.take(self._home)
        if is_renewed or has_died or not self._workers:
            self._workers.append(self._spawn(sys.executable, "-c", _WORKER))
        return len(self._deaths) < _MOST_DEATHS

    def _is_code_served(self) -> bool:
        place = self._code_server
        return Path(place["socket"]).exists() if "socket" in place else is_listening(place["port"])

    def _write_workspace(self) -> Path:
        server = self._code_server | {"location_name": _LOCATION}
        file = self._instance / "workspace.yaml"
        file.write_text(json.dumps({"load_from": [{"grpc_server": server}]}), encoding="utf-8")
        return file

    def _start(self, program: str, *words: str) -> None:
        self._started.append(self._spawn(_installed(program), *words, "--log-level", "warning"))

    def _spawn(self, *command: str) -> subprocess.Popen[bytes]:
        places = {"RESIL_HOME": str(self._home.root), "DAGSTER_HOME": str(self._instance)}
        return subprocess.Popen(
            command,
            cwd=self._instance,
            env=os.environ | places,
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )

    def _note_family(self) -> None:
        """Noted all along, so that none is lost if the one between dies, or this one."""
        family = {process for process in self._family if process.is_running()}
        for started in (*self._started, *self._workers):
            with suppress(psutil.Error):
                process = psutil.Process(started.pid)
                family |= {process, *process.children(recursive=True)}
        if family != self._family:
            self._family = family
            with suppress(OSError, psutil.Error), replacing(_family_file(self._home)) as draft:
                draft.write_text(json.dumps([[p.pid, p.create_time()] for p in family]))


def stop_leftovers(home: Home) -> None:
    """End the processes that an earlier service of this home started, if it was killed."""
    left = set()
    with suppress(OSError, ValueError):
        for pid, created in json.loads(_family_file(home).read_bytes()):
            with suppress(psutil.Error):
                if (process := psutil.Process(pid)).create_time() == created:
                    left.add(process)
    _end(left)


def _keep_loopback_from_proxies() -> None:
    """For this process and those that it starts. gRPC and requests would send even their calls to
    this machine through http_proxy. Other hosts are still reached as the user has arranged."""
    names = ["no_proxy", "NO_PROXY", *({"no_grpc_proxy"} & os.environ.keys())]
    general = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    for name in names:
        if (given := os.environ.get(name) or general) != "*":
            os.environ[name] = ",".join(filter(None, [given, HOST, "localhost"]))


def _installed(program: str) -> str:
    """That of this Python's environment, which a service does not have on its PATH."""
    folders = [sysconfig.get_path("scripts"), str(Path(sys.argv[0]).parent), *os.get_exec_path()]
    if found := shutil.which(program, path=os.pathsep.join(folders)):
        return str(Path(found).absolute())
    raise Refusal(f"The program {program} is missing. Install resil again, with its dependencies.")


def _end(family: set[psutil.Process]) -> None:
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for process in family:
            with suppress(psutil.Error):
                end(process)
        family = set(psutil.wait_procs(family, timeout=3)[1])


def _family_file(home: Home) -> Path:
    return home.private / "service-processes.json"
