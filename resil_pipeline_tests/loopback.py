"""A web server, a mail server and PostgreSQL, each on loopback for the length of a test."""

import email
import email.policy
import os
import shutil
import subprocess
import tempfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

from resil_pipeline_tests.servers import free_port

PASSWORD = "p@ss/w0rd&more"


@contextmanager
def web_server(answer):
    """`answer` takes a request, and gives a body, or a status, headers and a body."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            request = SimpleNamespace(
                path=address.path,
                query=dict(parse_qsl(address.query)),
                headers=self.headers,
                body=self.rfile.read(int(self.headers.get("Content-Length", 0))),
            )
            requests.append(request)
            given = answer(request)
            status, headers, body = given if isinstance(given, tuple) else (200, {}, given)
            self.send_response(status)
            for name, value in ({"Content-Length": len(body.encode())} | headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body.encode())

        def do_POST(self):
            self.do_GET()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield SimpleNamespace(host=f"127.0.0.1:{server.server_port}", requests=requests)
        finally:
            server.shutdown()


@contextmanager
def mail_server():
    from aiosmtpd.controller import Controller

    messages = []

    async def receive(server, session, envelope):
        messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    controller = Controller(
        SimpleNamespace(handle_DATA=receive), "127.0.0.1", free_port(), server_hostname="localhost"
    )
    controller.start()
    try:
        yield SimpleNamespace(host=f"127.0.0.1:{controller.port}", messages=messages)
    finally:
        controller.stop()


@contextmanager
def postgres_server():
    """Gives its port. The user resil has the password PASSWORD."""
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    if not any(found):
        pytest.skip("PostgreSQL is not installed: there is no initdb")
    programs, port = Path([*filter(None, found)][-1]).parent, free_port()
    user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *words):
            command = [programs / program, "--pgdata=data", *words]
            subprocess.run(command, cwd=folder, user=user, check=True, capture_output=True)

        Path(folder, "password").write_text(PASSWORD)
        if user:
            for path in (folder, Path(folder, "password")):
                shutil.chown(path, user)
        login = ("--username=resil", "--pwfile=password", "--auth=scram-sha-256")
        run("initdb", *login, "--no-sync", "--encoding=UTF8", "--locale=C")
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        run("pg_ctl", "--log=log", f"--options={options}", "--wait", "start")
        try:
            yield port
        finally:
            run("pg_ctl", "--mode=immediate", "stop")
