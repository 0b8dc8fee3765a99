"""Sending one message to one address, through Apprise."""

import logging

from resil_pipeline.errors import Refusal
from resil_pipeline.home.secrets import Secrets

_TIMEOUT_SECONDS = 15


def send(address: str, title: str, text: str) -> str | None:
    """Why it could not be sent, if so. Apprise's own words may quote a token, so none are kept."""
    import apprise

    logging.getLogger("apprise").propagate = False
    sender = apprise.Apprise()
    try:
        if not sender.add(Secrets().fill_address(address)):
            return "It is no address that Apprise knows. Mend it under [alerts] in resil.toml."
        is_sent = sender.notify(
            body=text,
            title=" ".join(title.split()),
            body_format=apprise.NotifyFormat.TEXT,
            timeout=_TIMEOUT_SECONDS,
        )
    except Refusal as refusal:
        return str(refusal)
    except Exception as error:  # An alert never stops a refresh.
        return f"Apprise failed with {type(error).__name__}."
    return None if is_sent else "Its server could not be reached, or refused the message."


def address_name(number: int, address: str) -> str:
    """How messages speak of an address: by its place under [alerts], and its kind or variable."""
    scheme, found, _ = address.partition("://")
    is_variable = (
        address.startswith("${") and address.endswith("}") and address[2:-1].isidentifier()
    )
    hint = scheme if found and scheme.isalnum() else address if is_variable else ""
    return f"address {number}{f' ({hint})' if hint else ''}"
