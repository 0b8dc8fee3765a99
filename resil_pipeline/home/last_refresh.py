"""How the last refresh went, for `resil status` and for the sensor."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel, Field

from resil_pipeline.errors import PassingFault, Refusal, explaining_disk_faults
from resil_pipeline.home.folder import Home, replacing
from resil_pipeline.home.versions import now

INTERRUPTED = "It was interrupted. `resil run` finishes it, and so does the service by itself."


class LastRefresh(BaseModel):
    at: datetime = Field(default_factory=now)
    is_success: bool
    message: str
    may_pass: bool = False
    """Whether trying again could help, with nothing mended."""


def last_refresh(home: Home) -> LastRefresh | None:
    """The last that has ended, also by being killed."""
    with suppress(OSError):
        began = datetime.fromisoformat(_begun_file(home).read_text(encoding="utf-8"))
        if not home.is_held():
            return LastRefresh(at=began, is_success=False, message=INTERRUPTED, may_pass=True)
    with suppress(OSError, ValueError):
        return LastRefresh.model_validate_json(_ended_file(home).read_bytes())
    return None


@contextmanager
def recording_refresh(home: Home) -> Iterator[LastRefresh]:
    """For whoever holds the home. Gives the record of a success, which the block may amend."""
    with replacing(_begun_file(home)) as draft:
        draft.write_text(now().isoformat(), encoding="utf-8")
    outcome = LastRefresh(is_success=True, message="The figures were brought up to date.")
    try:
        with explaining_disk_faults():
            yield outcome
    except Exception as error:
        is_refusal = isinstance(error, Refusal)
        outcome.is_success = False
        outcome.message = str(error) if is_refusal else f"{type(error).__name__}: {error}"
        outcome.may_pass = isinstance(error, PassingFault) or not is_refusal
        _end(home, outcome)
        raise
    _end(home, outcome)


def _end(home: Home, outcome: LastRefresh) -> None:
    outcome.at = now()
    # On a full disk the refresh stays begun, which reads as one to try again.
    with suppress(OSError):
        with replacing(_ended_file(home)) as draft:
            draft.write_text(outcome.model_dump_json(), encoding="utf-8")
        _begun_file(home).unlink()


def _begun_file(home: Home) -> Path:
    return home.private / "refresh-begun.txt"


def _ended_file(home: Home) -> Path:
    return home.private / "last-refresh.json"
