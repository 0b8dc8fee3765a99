"""Starting Dagster's UI on loopback and asking it things, and a full disk."""

import json
import socket
import time
import urllib.request
from contextlib import contextmanager, suppress

import psutil
import pytest


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_for(condition):
    """It looks ever less often, since to ask a server costs both sides."""
    for tries in range(260):
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(min(0.02 * 1.25**tries, 1))
    raise AssertionError("It never happened.")


def ask(port, query):
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}/graphql",
        json.dumps({"query": query}).encode(),
        {"Content-Type": "application/json"},
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        return json.load(response)["data"]


@contextmanager
def serving(command, port, **options):
    process = psutil.Popen([*map(str, command), "--port", str(port)], text=True, **options)
    try:
        wait_for(
            lambda: process.poll() is not None or ask(port, "{ assetNodes { id } }")["assetNodes"]
        )
        assert process.poll() is None
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            process.terminate()
            for survivor in psutil.wait_procs(family, timeout=30)[1]:
                survivor.kill()


@contextmanager
def full_disk():
    """No file can take another byte in this process. Empty ones can be made, as on a real disk."""
    resource = pytest.importorskip("resource", reason="file sizes can be limited only on Unix")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
