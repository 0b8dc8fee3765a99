import pytest

from resil_pipeline_tests.report.reader import Reader, written_report


@pytest.fixture
def read_report(browser):
    """Opens a home's report offline. Any error, dialog or request fails the test."""
    readers = []

    def read(home, width=1120):
        path = home.report_file if home.report_file.exists() else written_report(home)
        readers.append(Reader(browser, path, width))
        return readers[-1]

    yield read
    for reader in readers:
        reader.close()
    assert [fault for reader in readers for fault in reader.faults] == []
