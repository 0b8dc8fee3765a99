import pytest

from resil_pipeline_tests.report.reader import Reader, written_report


@pytest.fixture(scope="module")
def open_pages(browser):
    """A page takes seconds to load, so a module's tests share one for each home."""
    readers = {}
    yield readers
    for reader in readers.values():
        reader.close()
    assert [fault for reader in readers.values() for fault in reader.faults] == []


@pytest.fixture
def read_report(browser, open_pages):
    """A home's report, opened offline. Any error, dialog or request fails the test."""
    used = []

    def read(home):
        if home.root not in open_pages:
            path = home.report_file if home.report_file.exists() else written_report(home)
            open_pages[home.root] = Reader(browser, path)
        used.append(open_pages[home.root])
        return used[-1]

    yield read
    assert [fault for reader in used for fault in reader.take_faults()] == []
