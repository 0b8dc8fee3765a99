"""Writing report.html, when it no longer shows what is published."""

from contextlib import suppress

from resil_pipeline.engine.fingerprints import all_code, code_in, digest
from resil_pipeline.engine.inputs import is_up_to_date, out_of_date_notices
from resil_pipeline.engine.published import NotPublished, open_quietly
from resil_pipeline.engine.shipped import PACKAGE
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.folder import Home, replacing
from resil_pipeline.home.inbox import digest_of
from resil_pipeline.results.peers import peers_file
from resil_pipeline.version import FORMAT_VERSION, __version__

_STAMP = "report-stamp.txt"


def report_code() -> str:
    return digest(all_code(), code_in(PACKAGE / "report", PACKAGE / "results"))


def is_reported(home: Home) -> bool:
    with suppress(FileNotFoundError, NotPublished):
        return (home.private / _STAMP).read_bytes() == _stamp(home).encode()
    return False


def write_report(home: Home, archive: Archive | None = None) -> None:
    from resil_pipeline.report.page import render_report

    with open_quietly(home) as database, replacing(home.report_file) as draft:
        is_fresh = is_up_to_date(home, database, archive)
        notices = [] if is_fresh else out_of_date_notices(home, database)
        page = render_report(database, notices, peers_file(home, database))
        draft.write_text(page, encoding="utf-8")
    # A report with a notice is due again, also if the change that it tells of is taken back.
    (home.private / _STAMP).write_text("" if notices else _stamp(home), encoding="utf-8")


def mark_report(home: Home) -> None:
    """After a failed refresh. Only this release's publications have all that its report reads."""
    with open_quietly(home) as database:
        made = database.select("from publication")[0]
    if (made["format_version"], made["package_version"]) == (FORMAT_VERSION, __version__):
        write_report(home)


def _stamp(home: Home) -> str:
    with open_quietly(home) as database:
        published_at = database.value("select published_at::varchar from publication")
        peers = peers_file(home, database)
    workbook = digest_of(peers) if peers and peers.is_file() else None
    return digest(published_at, workbook, report_code(), home.report_file.stat().st_size)
