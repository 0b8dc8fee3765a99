import pytest

from resil_pipeline.home.folder import Home
from resil_pipeline_tests.homes import make_home, published
from resil_pipeline_tests.storm.storms import storm_json


@pytest.mark.soak
def test_the_demo_plays_a_storm_to_its_end(resil, tmp_path):
    home = Home(tmp_path / "50% demo")
    outcome = resil("demo", "--storm", "--minutes", 0, "--home", home.root)
    assert outcome.status == 0, outcome.err
    assert storm_json(home)["territories"] == []
    assert len(published(home, "from outlook_history where observed_min > 0")) >= 3
    [promise] = published(home, "from announcements")
    assert promise["restored_at"] is not None


def test_the_demo_clears_no_home_but_its_own(resil, tmp_path):
    home = make_home(tmp_path, files={"simulated_oms.csv": "real"})
    assert resil("demo", "--storm", "--home", home.root).status == 1
    assert (home.inbox / "simulated_oms.csv").read_text() == "real"
