"""Getting each alert to each address once.

An alert goes into the journal before it is sent, and each delivery straight after it. So a kill
loses none, and repeats at most the one that was on its way.
"""

from dataclasses import dataclass, field

from resil_pipeline.alerts.news import Alert, Situation, news
from resil_pipeline.alerts.sending import address_name, send
from resil_pipeline.engine.fingerprints import digest
from resil_pipeline.home import journal
from resil_pipeline.home.folder import Home
from resil_pipeline.home.versions import now


@dataclass
class _Raised:
    alert: Alert
    meant_for: set[str]
    sent_to: set[str] = field(default_factory=set)

    def is_due(self, key: str, keys: set[str]) -> bool:
        """A new address gets no old alerts, unless it replaces one that they never reached."""
        is_heir = bool(self.meant_for - self.sent_to - keys) and self.sent_to <= self.meant_for
        return key not in self.sent_to and (key in self.meant_for or is_heir)


def raise_alerts(home: Home, addresses: tuple[str, ...], situation: Situation) -> None:
    """Send what is news, and what could not be sent before. Callers must take turns."""
    said = {each.alert.subject: each.alert for each in _raised(home).values()}
    for alert in news(said, situation):
        entry = {"at": now(), "alert": alert.model_dump(), "to": [*map(_key, addresses)]}
        journal.append(home, "alerts", {"id": digest(str(entry))} | entry)
    for address in dict.fromkeys(addresses):
        for alert_id, alert in _due(home, address, addresses).items():
            if send(address, alert.title, alert.text):
                break  # The later ones wait, so that they arrive in order.
            journal.append(home, "alerts", {"id": alert_id, "at": now(), "sent_to": _key(address)})


def unsent_alerts(home: Home, addresses: tuple[str, ...]) -> list[str]:
    """A sentence for each address that is owed any."""
    return [
        f"Alerts could not be sent to {address_name(number, address)}: {len(due):,} waiting. They "
        "are tried again by the service and at each refresh. `resil alerts --test` says why."
        for number, address in enumerate(addresses, 1)
        if (due := _due(home, address, addresses))
    ]


def _raised(home: Home) -> dict[str, _Raised]:
    raised: dict[str, _Raised] = {}
    for entry in journal.entries(home, "alerts"):
        if "alert" in entry:
            raised[entry["id"]] = _Raised(Alert(**entry["alert"]), set(entry["to"]))
        elif entry["id"] in raised:
            raised[entry["id"]].sent_to.add(entry["sent_to"])
    return raised


def _due(home: Home, address: str, addresses: tuple[str, ...]) -> dict[str, Alert]:
    key, keys = _key(address), set(map(_key, addresses))
    return {name: each.alert for name, each in _raised(home).items() if each.is_due(key, keys)}


def _key(address: str) -> str:
    """Enough to tell a few addresses apart, and too little to work one out from."""
    return digest(address)[:6]
