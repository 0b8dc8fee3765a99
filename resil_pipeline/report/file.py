"""Writing report.html, when it no longer shows what is published."""

from contextlib import suppress

from resil_pipeline.engine.fingerprints import all_code, code_in, digest
from resil_pipeline.engine.published import NotPublished, open_published
from resil_pipeline.engine.shipped import PACKAGE
from resil_pipeline.home.folder import Home, replacing

_STAMP = "report-stamp.txt"


def report_code() -> str:
    return digest(all_code(), code_in(PACKAGE / "report", PACKAGE / "results"))


def is_reported(home: Home) -> bool:
    with suppress(FileNotFoundError, NotPublished):
        return (home.private / _STAMP).read_bytes() == _stamp(home).encode()
    return False


def write_report(home: Home) -> None:
    from resil_pipeline.report.page import render_report

    with open_published(home) as database, replacing(home.report_file) as draft:
        draft.write_text(render_report(database), encoding="utf-8")
    (home.private / _STAMP).write_text(_stamp(home), encoding="utf-8")


def _stamp(home: Home) -> str:
    with open_published(home) as database:
        published_at = database.value("select published_at::varchar from publication")
    return digest(published_at, report_code(), home.report_file.stat().st_size)
