"""Reading a report as a person would, in a browser with no network."""

import json
import re

from resil_pipeline.engine.published import open_published
from resil_pipeline.report.page import render_report


def written_report(home):
    with open_published(home) as database:
        home.report_file.write_text(render_report(database), encoding="utf-8")
    return home.report_file


def embedded_rows(html, name):
    """The rows of one query, as the page holds them."""
    data = json.loads(re.search(r"<script>const DATA = (.*);</script>", html)[1])
    table = data["tables"][name]
    return [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]


def figure(text):
    return float(text.replace(",", ""))


class Reader:
    def __init__(self, browser, path):
        self.faults = []
        # The reader's own zone must not move any time.
        self._context = browser.new_context(
            offline=True, viewport={"width": 1120, "height": 900}, timezone_id="Pacific/Honolulu"
        )
        # The page is never idle, and so draws only the charts that a test scrolls to.
        self._context.add_init_script("globalThis.requestIdleCallback = () => {}")
        self.page = page = self._context.new_page()
        own = path.as_uri()
        page.on("console", lambda said: said.type == "error" and self.faults.append(said.text))
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url != own and self.faults.append(sent.url))
        page.goto(own)

    def take_faults(self):
        """Those since the last call, and any word on the page that only a mistake writes."""
        wrong = re.findall(r"\b(?:NaN|undefined|null|Infinity|object Object)\b", self.prose())
        found, self.faults = [*self.faults, *wrong], []
        return found

    def close(self):
        self.draw_all_charts()
        self._context.close()

    def prose(self):
        """The page's words, without the checks' own messages."""
        return "\n".join(self.page.locator("#span, #worst, .body").all_inner_texts())

    def chart(self, name):
        """Scrolls to a chart, which draws it."""
        self.page.locator(f"#{name}").scroll_into_view_if_needed()
        chart = self.page.locator(f"#{name}.js-plotly-plot")
        chart.wait_for()
        return chart

    def draw_all_charts(self):
        self.page.evaluate(
            """import("report/charts").then(({ draw }) =>
                document.querySelectorAll(".chart").forEach(draw))"""
        )

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def sections(self):
        return self.page.locator("section:visible").evaluate_all("all => all.map(s => s.id)")

    def choose(self, territory):
        self.page.select_option("#territory", label=territory)

    def plan(self, outage_count):
        self.page.fill("#outage-count", str(outage_count))
        return self.text("#planner .body")

    def tiles(self, section):
        return dict(
            t.split("\n") for t in self.page.locator(f"#{section} .tiles div").all_inner_texts()
        )

    def rows(self, selector):
        return [
            row.split("\t") for row in self.page.locator(f"{selector} tbody tr").all_inner_texts()
        ]

    def points(self, chart, name):
        """The x and y of what a chart draws under a name in its legend."""
        return self.chart(chart).evaluate(
            "(chart, name) => chart.data.filter(t => t.name === name)"
            ".flatMap(t => t.x.map((x, i) => [x, t.y[i]]))",
            name,
        )

    def ticks(self, chart, axis="y"):
        return self.chart(chart).locator(f".{axis}tick").all_text_contents()

    def tooltip(self, chart):
        """The lines that show with the mouse on a chart's first dot or bar."""
        self.chart(chart).locator(".point").first.hover(force=True)
        lines = self.page.locator(".hovertext tspan.line")
        lines.first.wait_for()
        return lines.all_text_contents()
