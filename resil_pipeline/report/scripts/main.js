// Choosing a territory, and showing every section for it.

import { showBacktest } from "report/backtest";
import { byId, element } from "report/elements";
import { showEvents, showTimeline } from "report/events";
import { showFits } from "report/fits";
import { showOutlook, showReplay } from "report/outlook";
import { showPlanner } from "report/planner";
import { showQuality } from "report/quality";
import { showBreakdown, showReliability } from "report/reliability";
import { showRestoration } from "report/restoration";
import { showRisk } from "report/risk";
import { showSizes } from "report/sizes";
import { showSummary } from "report/summary";
import { TABLES, territoryAt } from "report/tables";
import { showTerritories } from "report/territories";

const SECTIONS = [
  showSummary, showPlanner, showReliability, showBreakdown, showEvents, showReplay, showRestoration, showRisk,
  showTimeline, showTerritories, showSizes, showBacktest, showFits, showQuality,
];

function showTerritory(place) {
  const territory = territoryAt(place);
  for (const show of SECTIONS) show(territory);
  const links = [...document.querySelectorAll("section:not([hidden]) > h2")].map((heading) =>
    Object.assign(element("a", heading.textContent), { href: `#${heading.parentElement.id}` }),
  );
  byId("contents").replaceChildren(...links);
}

showOutlook();
const choices = TABLES.territory_list.filter((row) => row.is_drawn);
if (choices.length) {
  const chooser = byId("territory");
  chooser.append(...choices.map((row) => new Option(row.name + (row.is_pool ? " (pool)" : ""), row.place)));
  chooser.onchange = () => showTerritory(Number(chooser.value));
  byId("chooser").hidden = choices.length < 2;
  chooser.onchange();
}
