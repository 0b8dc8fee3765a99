"""How long one fetch may take, and how large it may grow."""

import time

from resil_pipeline.errors import Refusal
from resil_pipeline.home.storm_settings import Fetch


class Limits:
    def __init__(self, fetch: Fetch) -> None:
        self._fetch = fetch
        self._deadline = time.monotonic() + fetch.timeout_s

    def is_overdue(self) -> bool:
        return time.monotonic() >= self._deadline

    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.001)

    def check(self, byte_count: int) -> None:
        if self.is_overdue():
            raise Refusal(
                f"It took over {self._fetch.timeout_s:g} seconds. Ask for less, or raise its "
                "timeout_s in resil.toml."
            )
        if byte_count > self._fetch.max_megabytes * 1e6:
            raise Refusal(
                f"It is over {self._fetch.max_megabytes:g} MB. Ask for less, or raise its "
                "max_megabytes in resil.toml."
            )
