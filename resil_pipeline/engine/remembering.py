"""Keeping what is slow to work out from the code alone, beside Python's own compiled files."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent / "__pycache__"


def remembered(made_from: str, work_out: Callable[[], object]) -> Any:
    """The answer as JSON gives it back. `made_from` must hold all that it depends on.

    Where the folder cannot be written, it is worked out each time.
    """
    file = _FOLDER / f"{hashlib.sha256(made_from.encode()).hexdigest()[:32]}.remembered"
    with suppress(OSError, ValueError):
        return json.loads(file.read_bytes())
    answer = json.dumps(work_out())
    with suppress(OSError):
        file.write_text(answer, encoding="utf-8")
    return json.loads(answer)
