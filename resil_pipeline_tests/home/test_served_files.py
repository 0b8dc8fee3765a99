import pytest

from resil_pipeline.errors import Refusal
from resil_pipeline.home.served_files import read_served_labels
from resil_pipeline.home.settings_file import load_config
from resil_pipeline_tests.homes import COLUMNS, make_home

SETTINGS = f'{COLUMNS}[dimensions]\nfeeder = "Circuit"\n[customers_served_by]\nfeeder = "f.csv"'


def read(folder, content):
    home = make_home(folder, SETTINGS)
    if content is not None:
        (folder / "f.csv").write_bytes(content)
    return [label[1:] for label in read_served_labels(home, load_config(home.config_file))]


def test_a_file_may_be_as_excel_saves_it(tmp_path):
    content = "Circuit;Customers;Year;Notes\r\nMühle ;1 200;2024;new\r\n;;;\r\n007;35.5\r\n"
    for encoding in ("cp1252", "utf-8-sig"):
        assert read(tmp_path, content.encode(encoding)) == [
            ("Mühle", None, 2024, 1200),
            ("007", None, None, 35.5),
        ]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "There is no file"),
        (b"", "cannot be read as CSV"),
        (b"PK\x03\x04\x00\x00", "cannot be read as CSV"),
        (b"label,customers\n", "has no row"),
        (b"name,meters\nA,1\n", 'has the headers "name", "meters"'),
        (b"label,customers\nA,1,200\n", "row 2 has more cells"),
        (b"label,customers\nA,1.200\n", 'row 2 has "1.200" for customers'),
        (b"label,customers\nA,5\nB,-5\n", 'row 3 has "-5" for customers'),
        (b"label,customers\n,5\n", "row 2 has no label"),
        (b"label,customers\nA,5\nA,6\n", 'row 3 has "A" again, as row 2'),
        (b"label,customers,year\nA,5,FY24\n", 'the year "FY24"'),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, content, said):
    with pytest.raises(Refusal, match=said) as refused:
        read(tmp_path, content)
    assert "f.csv" in str(refused.value)
