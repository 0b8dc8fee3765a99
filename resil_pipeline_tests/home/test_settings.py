import pytest

from resil_pipeline.errors import Refusal
from resil_pipeline.home.settings_file import load_config
from resil_pipeline_tests.homes import COLUMNS, write_file

SETTINGS = '[columns]\nstart = "Début"\nend = "Fin"\n'


@pytest.mark.parametrize(
    "content",
    [
        *(SETTINGS.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        *(SETTINGS.replace("\n", end) for end in ("\r\n", "\r")),
        SETTINGS.encode() + b"# caf\xe9",
        SETTINGS.replace(" =", "\xa0="),
        SETTINGS.replace("é", "e\u0301"),
    ],
)
def test_settings_are_read_however_they_were_saved(content, tmp_path):
    assert load_config(write_file(tmp_path / "resil.toml", content)).columns.start == ("Début",)


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("", "has no start"),
        ("[columns\n", "not valid TOML"),
        (COLUMNS + "cause = Tree\n", '"cause = Tree"'),
        (COLUMNS + 'casue = "c"', "Did you mean cause?"),
        (COLUMNS + 'timezone = "UTC"', "It belongs at the top"),
        ('timezone = "America/NewYork"\n' + COLUMNS, '"America/New_York"'),
        ('memory_limit = "lots"\n' + COLUMNS, "memory_limit must be a size"),
        ('[columns]\nstart = ["a", "b", "c"]\nend = "d"', "a date and a clock"),
        (COLUMNS + 'duration_min = "d"', "exactly one of end"),
        (COLUMNS + 'latitude = "y"', "both latitude and longitude"),
        (COLUMNS + 'time = "t"\ncustomers_out = "c"', "Keep one kind"),
        (COLUMNS + "[events]\ncap_hours = -3", "events.cap_hours must be greater than 0"),
        (COLUMNS + "[events]\ncap_hours = true", "must be a number"),
        (COLUMNS + "[events]\nwithin_km = 16", "needs latitude and longitude"),
        (COLUMNS + '[events]\nsimultaneous = "cancel"', "'count' or 'net'"),
        (COLUMNS + '[records]\nrepeated_ids = "steps"', "needs id"),
        (COLUMNS + '[records]\nexclude_causes = ["Planned"]', "needs cause"),
        (COLUMNS + '[records]\nday_first = "yes"', "true or false"),
        (COLUMNS + '[records]\nencoding = "zip"', "no text encoding"),
        (COLUMNS + "[snapshots]\nstep_min = 15", "needs time and customers_out"),
        (COLUMNS + "[pools]\ncoast = []", "pools.coast is empty"),
        (COLUMNS + "[customers_served]\nNorth = 0", "customers_served.North must be greater"),
        (COLUMNS + '[[sources]]\nterritory = "x"', "sources.files is missing"),
    ],
)
def test_a_mistake_gets_one_line_with_its_cause(content, told, tmp_path):
    with pytest.raises(Refusal) as raised:
        load_config(write_file(tmp_path / "resil.toml", content))
    assert told in str(raised.value)
    assert "resil.toml" in str(raised.value)
    assert "\n" not in str(raised.value)
