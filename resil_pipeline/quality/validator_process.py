"""Starting the validator, and asking it."""

import atexit
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from resil_pipeline.errors import Refusal
from resil_pipeline.quality import validator
from resil_pipeline.quality.suites import Check

if TYPE_CHECKING:
    import pandas as pd


class ValidatorProcess:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        atexit.register(self.stop)

    def start(self) -> "subprocess.Popen[bytes]":
        """Returns at once. The earlier it is called, the less the first check has to wait."""
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = subprocess.Popen(
                # -P keeps files in the user's folder from being imported as libraries.
                [sys.executable, "-P", "-m", validator.__name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            )
        return self._process

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()

    def failures(self, frame: "pd.DataFrame", checks: list[Check]) -> list[validator.Failure]:
        process = self.start()
        assert process.stdin and process.stdout
        try:
            pickle.dump((frame, checks), process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            answer: list[validator.Failure] | str = pickle.load(process.stdout)
        except BaseException as error:
            # An answer that is left unread would be taken for that of the next frame.
            self.stop()
            if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                raise Refusal(
                    "The process that runs the checks ended early, perhaps for lack of memory. "
                    "Nothing was published. Run again."
                ) from None
            raise
        if isinstance(answer, str):
            raise RuntimeError(f"The suite {checks[0].query} could not be run: {answer}")
        return answer


VALIDATOR = ValidatorProcess()
