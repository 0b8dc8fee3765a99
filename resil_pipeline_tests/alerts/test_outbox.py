import base64
import json
import time
from collections import Counter
from datetime import timedelta

import pytest

from resil_pipeline.alerts import outbox, sending, tries
from resil_pipeline.alerts.news import Situation
from resil_pipeline.alerts.sending import Delivery
from resil_pipeline.home import journal
from resil_pipeline.home.versions import now
from resil_pipeline_tests.homes import make_home, resil_here
from resil_pipeline_tests.loopback import mail_server, web_server

TROUBLE = Situation(faults=frozenset({"feed", "hold"}))


def alert(home, addresses, situation=TROUBLE):
    home.private.mkdir(exist_ok=True)
    outbox.send_alerts(home, addresses, outbox.raise_alerts(home, addresses, situation))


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

    monkeypatch.setattr(outbox, "send", lambda *message: sent.append(message) or Delivery("sent"))
    monkeypatch.setattr(journal, "append", dying)
    with pytest.raises(Killed):
        alert(home, ("a", "b"))
    left = file.read_bytes()
    alert(home, ("a", "b"))
    assert len(Counter(sent)) == 4
    assert len(sent) <= 5
    assert file.read_bytes().startswith(left)


def test_an_unsent_alert_shows_in_status_and_is_sent_later_to_that_address_alone(tmp_path):
    is_up = False
    with web_server(lambda r: "" if is_up or r.path == "/good" else (500, {}, "")) as hook:
        addresses = (f"json://{hook.host}/good", f"json://{hook.host}/hunter2")
        home = make_home(tmp_path, f"[alerts]\nto = {json.dumps(addresses)}")
        alert(home, addresses)
        status = resil_here("status", "--home", home.root)
        assert "address 2 (json): 2 waiting" in status.out
        tested = resil_here("alerts", "--test", "--home", home.root)
        assert (tested.status, tested.out) == (1, "Sent a test message to address 1 (json).\n")
        assert "hunter2" not in status.out + tested.err + str(journal.entries(home, "alerts"))
        is_up = True
        hook.requests.clear()
        alert(home, (*addresses, f"json://{hook.host}/new"))
    assert [request.path for request in hook.requests] == ["/hunter2"] * 2
    assert outbox.unsent_alerts(home, addresses) == []


def test_a_mended_address_gets_what_the_wrong_one_did_not(tmp_path):
    home = make_home(tmp_path)
    alert(home, ("no such thing",))
    with web_server(lambda request: "") as hook:
        alert(home, (f"json://{hook.host}",))
    assert len(hook.requests) == 2


@pytest.mark.parametrize("others", ["to=gone@example.org,", "cc=gone@example.org&to="])
def test_one_refused_recipient_repeats_nothing_for_the_others(others, tmp_path):
    home = make_home(tmp_path)
    with mail_server() as mail:
        addresses = (f"mailto://{mail.host}?from=resil@example.org&{others}room@example.org",)
        for _ in range(3):
            alert(home, addresses)
    assert len(mail.messages) == 2
    assert "may not have reached everyone" in outbox.unsent_alerts(home, addresses)[0]


def text_of(mail):
    return mail.get_body("plain").get_content()


def test_a_server_that_answers_too_late_gets_each_alert_twice_and_no_more(tmp_path, monkeypatch):
    monkeypatch.setattr(sending, "REPLY_SECONDS", 0.5)
    home = make_home(tmp_path)
    with mail_server() as mail, web_server(lambda request: time.sleep(2) or "") as hook:
        mail.delay_s = 2
        mailbox = f"mailto://{mail.host}?from=resil@example.org&to=room@example.org"
        for _ in range(4):
            alert(home, (mailbox, f"json://{hook.host}"))
    assert list(Counter(request.body for request in hook.requests).values()) == [2, 2]
    assert list(Counter(text_of(each) for each in mail.messages).values()) == [2, 2]


def test_a_hook_that_needs_five_seconds_gets_an_alert_once():
    with web_server(lambda request: time.sleep(5) or "") as hook:
        assert sending.send(f"json://{hook.host}", "a", "b", "failure") == Delivery("sent")
    assert [json.loads(request.body)["type"] for request in hook.requests] == ["failure"]


def test_a_refused_alert_is_tried_ever_less_often_and_keeps_no_other_back(tmp_path, monkeypatch):
    home, tried, start = make_home(tmp_path), [], now()

    def send(address, title, text, level):
        tried.append(("feed" in text, minute))
        return Delivery("unsent" if "feed" in text else "sent")

    monkeypatch.setattr(outbox, "send", send)
    for module in (outbox, tries):
        monkeypatch.setattr(module, "now", lambda: start + timedelta(minutes=minute))
    for minute in [*range(50), 1441]:  # noqa: B007 (the clock reads it)
        alert(home, ("a",))
    assert [when for is_feed, when in tried if not is_feed] == [0]
    assert [when for is_feed, when in tried if is_feed] == [0, 1, 2, 3, 4, 5, 7, 11, 19, 34, 49]
    assert outbox.unsent_alerts(home, ("a",)) == []


def test_an_alert_never_arrives_after_the_one_that_takes_it_back(tmp_path):
    home, feed = make_home(tmp_path), Situation(faults=frozenset({"feed"}))
    is_filtering = True
    with web_server(
        lambda r: (500, {}, "") if is_filtering and b"stopped" in r.body else ""
    ) as hook:
        alert(home, addresses := (f"json://{hook.host}",), feed)
        alert(home, addresses, Situation())
        is_filtering = False
        alert(home, addresses, Situation())
    assert b"running again" in hook.requests[-1].body


@pytest.mark.parametrize(
    "address", ["json://{}?user=me@corp&pass=${{P}}", "json://me@corp:${{P}}@{}"]
)
def test_a_password_reaches_the_server_as_it_is(address, monkeypatch):
    monkeypatch.setenv("P", "a%41+b&c@d:e/f")
    with web_server(lambda request: "") as hook:
        sending.send(address.format(hook.host), "a", "b")
    login = base64.b64decode(hook.requests[0].headers["Authorization"].split()[1])
    assert login == b"me@corp:a%41+b&c@d:e/f"


@pytest.mark.parametrize(
    ("address", "remedy"),
    [("mailto://{}?to=room@example.org", "needs from="), ("msteams://{}/a/b/c", "Workflows")],
)
def test_an_address_that_cannot_work_is_told_what_it_lacks(address, remedy):
    with mail_server() as mail:
        delivery = sending.send(address.format(mail.host), "a", "b")
    assert delivery.result == "unsent" and remedy in delivery.cause


def test_a_short_message_ends_with_a_whole_clause():
    text = "It has begun. Do not announce a time. 9 are out; expected back around 10:15."
    assert sending.fitted(text, len(text)) == text
    assert sending.fitted(text, len(text) - 3) == "It has begun. Do not announce a time. 9 are out."
