import json
from collections import Counter

import pytest

from resil_pipeline.alerts import outbox
from resil_pipeline.alerts.news import Situation
from resil_pipeline.home import journal
from resil_pipeline_tests.homes import make_home, resil_here
from resil_pipeline_tests.loopback import web_server

TROUBLE = Situation(faults=frozenset({"feed", "hold"}))


class Killed(BaseException):
    pass


@pytest.mark.parametrize("torn_share", [0, 0.5, 1])
@pytest.mark.parametrize("write_number", range(6))
def test_a_kill_in_any_write_loses_nothing_and_repeats_one_alert_at_most(
    write_number, torn_share, tmp_path, monkeypatch
):
    home, sent, writes, append = make_home(tmp_path), [], iter(range(99)), journal.append
    file = journal.journal_file(home, "alerts")

    def dying(home, kind, entry):
        before = journal.size(home, kind)
        append(home, kind, entry)
        if next(writes) == write_number:
            whole = file.read_bytes()
            file.write_bytes(whole[: before + int(torn_share * (len(whole) - 1 - before))])
            raise Killed

    monkeypatch.setattr(outbox, "send", lambda address, title, text: sent.append((address, text)))
    monkeypatch.setattr(journal, "append", dying)
    with pytest.raises(Killed):
        outbox.raise_alerts(home, ("a", "b"), TROUBLE)
    left = file.read_bytes()
    outbox.raise_alerts(home, ("a", "b"), TROUBLE)
    assert len(Counter(sent)) == 4
    assert len(sent) <= 5
    assert file.read_bytes().startswith(left)


def test_an_unsent_alert_shows_in_status_and_is_sent_later_to_that_address_alone(tmp_path):
    is_up = False
    with web_server(lambda r: "" if is_up or r.path == "/good" else (500, {}, "")) as hook:
        addresses = (f"json://{hook.host}/good", f"json://{hook.host}/hunter2")
        home = make_home(tmp_path, f"[alerts]\nto = {json.dumps(addresses)}")
        outbox.raise_alerts(home, addresses, TROUBLE)
        status = resil_here("status", "--home", home.root)
        assert "address 2 (json): 2 waiting" in status.out
        tested = resil_here("alerts", "--test", "--home", home.root)
        assert (tested.status, tested.out) == (1, "Sent a test message to address 1 (json).\n")
        assert "hunter2" not in status.out + tested.err + str(journal.entries(home, "alerts"))
        is_up = True
        hook.requests.clear()
        outbox.raise_alerts(home, (*addresses, f"json://{hook.host}/new"), TROUBLE)
    assert [request.path for request in hook.requests] == ["/hunter2"] * 2
    assert outbox.unsent_alerts(home, addresses) == []


def test_a_mended_address_gets_what_the_wrong_one_did_not(tmp_path):
    home = make_home(tmp_path)
    outbox.raise_alerts(home, ("no such thing",), TROUBLE)
    with web_server(lambda request: "") as hook:
        outbox.raise_alerts(home, (f"json://{hook.host}",), TROUBLE)
    assert len(hook.requests) == 2
