import json
from types import SimpleNamespace

import pytest

from resil_pipeline.fetching import web
from resil_pipeline_tests.homes import make_home, resil_here
from resil_pipeline_tests.loopback import web_server

TOKEN = "s3cret&t0ken"


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    slept = []
    monkeypatch.setattr(web, "time", SimpleNamespace(sleep=slept.append))
    monkeypatch.setenv("MAP_TOKEN", TOKEN)
    return slept


@pytest.fixture
def fetch(tmp_path):
    """Fetches over a good earlier file. Gives the outcome, the file and the requests."""

    def run(answer, name="map.json", more=""):
        with web_server(answer) as server:
            settings = f"""[[fetch]]
                name = "{name}"
                url = "http://{server.host}/query?f=json&token=${{MAP_TOKEN}}"
                headers = {{ X-Key = "Key ${{MAP_TOKEN}}" }}
                {more}"""
            home = make_home(tmp_path, settings, {name: "earlier"})
            outcome = resil_here("fetch", "--home", home.root)
        assert [file.name for file in home.inbox.iterdir()] == [name]
        return outcome, (home.inbox / name).read_text(), server.requests

    return run


def layer(request, broken_offset=None):
    """Five features, two a page, in no fixed order unless one is asked for."""
    ids = [1, 2, 3, 4, 5] if request.query.get("orderByFields") == "FID" else [5, 3, 1, 2, 4]
    offset = int(request.query.get("resultOffset", 0))
    if offset == broken_offset:
        return json.dumps({"error": {"code": 500, "message": "Out of sorts"}})
    features = [{"attributes": {"FID": each}} for each in ids[offset : offset + 2]]
    more = {"exceededTransferLimit": True} if offset + 2 < len(ids) else {}
    return json.dumps({"objectIdFieldName": "FID", "features": features, **more})


def test_the_pages_of_arcgis_become_one_file(fetch):
    outcome, text, requests = fetch(layer)
    assert outcome.status == 0
    features = [{"attributes": {"FID": each}} for each in range(1, 6)]
    assert json.loads(text) == {"objectIdFieldName": "FID", "features": features}
    assert {(r.query["token"], r.headers["X-Key"]) for r in requests} == {(TOKEN, f"Key {TOKEN}")}


@pytest.mark.parametrize(
    ("answer", "name", "cause"),
    [
        (lambda r: layer(r, broken_offset=4), "map.json", "Out of sorts"),
        (lambda r: '{"features": [1], "exceededTransferLimit": true}', "map.json", "not page"),
        (lambda r: json.dumps({"error": f"bad token {TOKEN}"}), "a.csv", "token ${MAP_TOKEN}"),
        (lambda r: "\n<!DOCTYPE html><p>Log in", "a.csv", "web page"),
        (lambda r: "<?xml version='1.0'?><ows:ExceptionReport/>", "a.xml", "an error"),
        (lambda r: '{"features": [{"a"', "map.json", "cut short"),
        (lambda r: "Service unavailable", "map.json", "not JSON"),
        (lambda r: "", "a.csv", "sent nothing"),
        (lambda r: (404, {}, "a,b"), "a.csv", "404 Not Found"),
        (lambda r: (206, {}, "a,b"), "a.csv", "206"),
        (lambda r: (200, {"Content-Length": 99}, "a,b"), "a.csv", "connection failed"),
        (lambda r: (302, {"Location": "/again"}, ""), "a.csv", "redirects without end"),
        (lambda r: (429, {"Retry-After": 9999}, ""), "a.csv", "429"),
        (lambda r: "a,b\n" * 1000, "a.csv", "max_megabytes"),
    ],
)
def test_a_failed_fetch_leaves_the_last_file_and_tells_no_secret(
    answer, name, cause, fetch, tmp_path
):
    outcome, text, _ = fetch(answer, name, "max_megabytes = 0.001")
    assert (outcome.status, text) == (1, "earlier")
    status = resil_here("status", "--home", tmp_path)
    assert cause in outcome.err
    assert cause in status.out
    written = [file.read_text() for file in tmp_path.rglob("*") if file.is_file()]
    assert "s3cret" not in "".join([outcome.err, status.out, *written])


def test_a_busy_server_is_asked_again_when_it_says(fetch, pauses):
    answers = iter([(503, {"Retry-After": 7}, ""), (500, {}, ""), "a,b\n"])
    outcome, text, _ = fetch(lambda request: next(answers), "a.csv")
    assert (outcome.status, text, pauses) == (0, "a,b\n", [7, 4])


def test_a_header_follows_a_redirect_only_within_its_own_server(fetch):
    with web_server(lambda request: "[]") as other:
        moves = {"/query": "/moved", "/moved": f"http://{other.host}/data"}
        _, text, requests = fetch(lambda request: (302, {"Location": moves[request.path]}, ""))
    assert text == "[]"
    assert ["X-Key" in each.headers for each in [*requests, *other.requests]] == [True, True, False]
