"""What the service's processes tell each other, through files in the home."""

from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from pydantic import BaseModel

from resil_pipeline.home.folder import Home, replacing


class Request(StrEnum):
    """An empty file, so it outlasts the process that was to take it, and twice counts as once."""

    TICK = "tick"
    """From the daemon to the worker: it is time to evaluate the inbox sensor."""
    RENEW = "renew"
    """From the worker to the service, which starts its successor."""
    MAKE_WAY = "make-way"
    """From the successor, once it is warm, to the worker."""

    def leave(self, home: Home) -> None:
        with suppress(OSError):  # A full disk, on which no refresh could run either.
            self._file(home).touch()

    def take(self, home: Home) -> bool:
        """Whether it was waiting."""
        with suppress(OSError):
            self._file(home).unlink()
            return True
        return False

    def _file(self, home: Home) -> Path:
        return home.private / f"{self}.request"


class Look(BaseModel):
    """The worker's last evaluation of the inbox sensor, from which its successor goes on."""

    cursor: str | None = None
    outcome: str = "The worker is starting."


def last_look(home: Home) -> Look:
    with suppress(OSError, ValueError):
        return Look.model_validate_json(_look_file(home).read_bytes())
    return Look()


def record_look(home: Home, look: Look) -> None:
    with suppress(OSError), replacing(_look_file(home)) as draft:
        draft.write_text(look.model_dump_json(), encoding="utf-8")


def _look_file(home: Home) -> Path:
    return home.private / "last-look.json"
