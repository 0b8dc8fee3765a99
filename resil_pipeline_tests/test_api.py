import json
import re

import numpy as np
import pandas as pd
import pytest

import resil_pipeline
from resil_pipeline_tests.forecast_homes import mixed_home
from resil_pipeline_tests.homes import ROOT

PAGE = ROOT / "docs" / "python-api.md"


def test_the_example_in_the_docs_prints_what_the_docs_say(capsys):
    page = PAGE.read_text(encoding="utf-8")
    code, printed = (
        re.search(f"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("python", "text")
    )
    exec(code, {})
    assert capsys.readouterr().out == printed


def test_every_public_name_is_documented_and_no_other_is_exported():
    for name in resil_pipeline.__all__:
        assert f"`{getattr(resil_pipeline, name).__name__}" in PAGE.read_text(encoding="utf-8")
    assert not hasattr(resil_pipeline, "fit_curves")


def test_predict_gives_the_commands_figures_and_warns_of_its_notes(resil, built_once):
    home = mixed_home(built_once).root
    with pytest.warns(UserWarning, match="both, 9,000 outages: .* beyond the data"):
        frame = resil_pipeline.predict(np.array([5, 9000]), home=home, territory="both")
    rows = json.loads(
        resil("predict", 5, 9000, "--home", home, "--territory", "both", "--json").out
    )
    assert frame.restore_duration_sd_min.dtype == float
    assert frame.astype(object).where(frame.notna(), None).to_dict("records") == rows


def test_mistakes_raise_the_documented_errors(tmp_path):
    with pytest.raises(resil_pipeline.Refusal, match="no results"):
        resil_pipeline.predict(5, home=tmp_path)
    with pytest.raises(ValueError, match="carrington2021"):
        resil_pipeline.predict(5, model="paper")
    with pytest.raises(ValueError, match="no point"):
        resil_pipeline.fit_curve([2], [np.nan])
    with pytest.raises(ValueError, match="time order"):
        resil_pipeline.decompose(pd.Series([1, 2], pd.to_datetime(["2024-01-02", "2024-01-01"])))
