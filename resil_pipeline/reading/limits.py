"""Limits on input, far above what real exports need. docs/your-data.md states them."""

MEGABYTE = 2**20

UNPACKED_BYTES = 16_384 * MEGABYTE
# Outage records pack about tenfold. Small files may pack better, and do no harm.
UNPACKED_RATIO = 100
ALWAYS_UNPACKED_BYTES = 256 * MEGABYTE
PACKED_FILES = 10_000
PACKING_DEPTH = 2
# Workbooks, JSON and XML are held in memory while they are read.
IN_MEMORY_BYTES = 2_048 * MEGABYTE
DOCUMENT_BYTES = 512 * MEGABYTE
XML_DEPTH = 50
SHEET_CELLS = 60_000_000
LINE_BYTES = MEGABYTE
COLUMNS = 2_000
TERRITORIES = 20_000
ROWS_ABOVE_HEADER = 200


def unpacked_allowance(packed_bytes: int) -> int:
    return min(UNPACKED_BYTES, max(ALWAYS_UNPACKED_BYTES, UNPACKED_RATIO * packed_bytes))
