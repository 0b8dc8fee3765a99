import subprocess
import sys

import pytest

from resil_pipeline_tests.homes import ROOT
from resil_pipeline_tests.servers import ask, free_port, serving


@pytest.mark.slow
@pytest.mark.soak
def test_a_wheel_runs_the_demo_and_the_ui_outside_the_checkout(tmp_path, monkeypatch):
    # uv leaves compiling to the first import, and five processes would each do it again.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)

    def uv(*words):
        subprocess.run([sys.executable, "-m", "uv", "--quiet", *words], cwd=tmp_path, check=True)

    uv("build", "--wheel", "--python", sys.executable, "--out-dir", tmp_path, ROOT)
    uv("venv", "--python", sys.executable, "fresh é")
    [wheel] = tmp_path.glob("*.whl")
    uv("pip", "install", "--python", "fresh é", "--constraints", ROOT / "requirements.txt", wheel)
    [resil] = tmp_path.glob("fresh é/*/resil*")
    subprocess.run([resil, "demo"], cwd=tmp_path, check=True)
    assert "Storm planner" in (tmp_path / "resil-demo/report.html").read_text(encoding="utf-8")
    port = free_port()
    with serving([resil, "ui", "--home", "resil-demo"], port, cwd=tmp_path):
        assets = ask(port, "{ assetNodes { assetKey { path } } }")["assetNodes"]
    assert {"assetKey": {"path": ["events"]}} in assets
