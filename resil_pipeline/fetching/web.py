"""Downloading through httpx, within limits, with retries, and keeping headers to their host."""

import logging
import time
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx

from resil_pipeline.errors import Refusal
from resil_pipeline.fetching.limits import Limits

PAUSES_S = (1, 4)
"""Before the second and third try, where the server names no time."""
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_MOST_REDIRECTS = 5
_SILENCE_SECONDS = 30

# It logs each address that it asks, with any token in it.
logging.getLogger("httpx").setLevel(logging.WARNING)


class _Passing(Exception):
    """A fault after which another try may succeed, perhaps only after so many seconds."""

    def __init__(self, cause: str, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


class Site:
    """The requests of one fetch, which share its limits."""

    def __init__(self, client: httpx.Client, headers: dict[str, str], limits: Limits) -> None:
        self._client, self._headers, self._limits = client, headers, limits
        self._byte_count = 0

    def get(self, url: httpx.URL) -> bytes:
        pauses = list(PAUSES_S)
        while True:
            try:
                return self._follow(url)
            except httpx.TransportError as error:
                fault = _Passing(f"The connection failed ({str(error) or type(error).__name__})")
            except _Passing as error:
                fault = error
            wait_s = max(pauses.pop(0), fault.wait_s) if pauses else None
            if wait_s is None or wait_s >= self._limits.seconds_left():
                raise Refusal(f"{fault}. If that lasts, check its url in resil.toml.")
            time.sleep(wait_s)

    def _follow(self, first: httpx.URL) -> bytes:
        """httpx would send all headers but Authorization on to wherever a redirect leads."""
        url = first
        for _ in range(_MOST_REDIRECTS + 1):
            headers = self._headers if _is_same_site(first, url) else {}
            timeout = min(_SILENCE_SECONDS, self._limits.seconds_left())
            with self._client.stream("GET", url, headers=headers, timeout=timeout) as response:
                if response.next_request is None:
                    return self._body(response)
                url = response.next_request.url
        raise Refusal("The server redirects without end. Check its url and headers in resil.toml.")

    def _body(self, response: httpx.Response) -> bytes:
        status = response.status_code
        answer = f"The server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
        if status in _PASSING_STATUSES:
            raise _Passing(answer, _retry_after(response.headers.get("Retry-After", "")))
        if status != httpx.codes.OK:
            raise Refusal(f"{answer}. Check its url and headers in resil.toml.")
        body = bytearray()
        for chunk in response.iter_bytes():
            body += chunk
            self._limits.check(self._byte_count + len(body))
        self._byte_count += len(body)
        return bytes(body)


def _is_same_site(first: httpx.URL, url: httpx.URL) -> bool:
    is_upgrade = url.scheme == "https" and first.port is None and url.port is None
    return url.host == first.host and (
        is_upgrade or (url.scheme, url.port) == (first.scheme, first.port)
    )


def _retry_after(header: str) -> float:
    """It gives seconds, or a date."""
    with suppress(ValueError, TypeError):
        if header.strip().isdigit():
            return int(header)
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    return 0
