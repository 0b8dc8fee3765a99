"""report.html: one page that holds its own data, style and scripts."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from jinja2.utils import htmlsafe_json_dumps

from resil_pipeline.engine.database import Database
from resil_pipeline.report.contents import LIMITS, can_answer, contents, reliability_settings
from resil_pipeline.report.templating import TEMPLATES

_SCRIPT_FOLDER = Path(__file__).parent / "scripts"
# In the order in which they build on each other.
_SCRIPTS = (
    "tables",
    "words",
    "elements",
    "charts",
    "backtest",
    "planner",
    "summary",
    "events",
    "restoration",
    "risk",
    "sizes",
    "fits",
    "territories",
    "reliability",
    "quality",
    "outlook",
    "main",
)


def render_report(database: Database, notices: Sequence[str] = ()) -> str:
    """report.html, from the published tables. `notices` say why not to rely on them."""
    data = htmlsafe_json_dumps(
        contents(database), default=str, ensure_ascii=False, separators=(",", ":")
    )
    scripts = [
        (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
        f"const DATA = {data};",
        "\n".join((_SCRIPT_FOLDER / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS),
    ]
    [overview] = database.rows("report/overview")
    return TEMPLATES.get_template("page.html").render(
        **overview,
        **LIMITS,
        notices=[*notices, *overview["held_files"]],
        **{
            name: database.rows(f"report/{name}") if can_answer(database, f"report/{name}") else []
            for name in ("rejections", "open_count", "doubts", "largest_changes")
        },
        reliability=reliability_settings(database),
        scripts=scripts,
        script_digests=[_digest(script) for script in scripts],
    )


def _digest(script: str) -> str:
    """The page's security policy lets only scripts with these digests run."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
