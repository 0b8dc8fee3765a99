"""Text that is not UTF-8."""

import codecs

# Latin-1 differs only in control codes that no export holds, and fills Windows' five holes.
_WESTERN = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))


def _read_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return "".join(_WESTERN[b] for b in error.object[error.start : error.end]), error.end


ELSE_WESTERN = "resil_western"
"""For `errors=`: bytes that are not UTF-8 are read as Windows-1252."""
codecs.register_error(ELSE_WESTERN, _read_as_western)
