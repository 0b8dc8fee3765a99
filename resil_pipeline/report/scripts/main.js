// Choosing a territory and a year, and showing every section for them.

import { showBacktest } from "report/backtest";
import { showBreakdown } from "report/breakdown";
import { byId, element } from "report/elements";
import { showEstimates } from "report/estimates";
import { showEvents, showTimeline } from "report/events";
import { showFits } from "report/fits";
import { showOutlook } from "report/outlook";
import { showPlanner } from "report/planner";
import { showQuality } from "report/quality";
import { showReliability, yearName } from "report/reliability";
import { showReplay } from "report/replay";
import { showRestoration } from "report/restoration";
import { showRisk } from "report/risk";
import { showSizes } from "report/sizes";
import { showSummary } from "report/summary";
import { TABLES, territoryAt } from "report/tables";
import { showTerritories } from "report/territories";
import { showTrend } from "report/trend";

const YEARLY_SECTIONS = [showSummary, showBreakdown];
const SECTIONS = [
  showOutlook, showReliability, showTrend, showPlanner, showEvents, showRestoration, showRisk, showReplay,
  showEstimates, showTimeline, showTerritories, showSizes, showBacktest, showFits, showQuality,
];
const [territoryChooser, yearChooser] = [byId("territory"), byId("year")];

// The browser keeps this with the page in its history, so that Back and Reload come to the same view.
const chosen = { ...history.state };

function remember(choice) {
  history.replaceState(Object.assign(chosen, choice), "");
}

function showTerritory() {
  const territory = territoryAt(Number(territoryChooser.value));
  const years = territory.yearly_indices.slice(-DATA.limits.most_years).toReversed();
  const opening = years.find((each) => each.year === chosen.year) ?? years.find((each) => !each.is_partial_year);
  yearChooser.replaceChildren(...years.map((each) => new Option(yearName(each), each.year, false, each === opening)));
  byId("year-chooser").hidden = !years.length;
  const showYear = () => YEARLY_SECTIONS.forEach((show) => show(territory, years[yearChooser.selectedIndex]));
  yearChooser.onchange = () => {
    remember({ year: Number(yearChooser.value) });
    showYear();
  };
  for (const show of SECTIONS) show(territory);
  showYear();
  const links = [...document.querySelectorAll("section:not([hidden]) > h2")].map((heading) =>
    Object.assign(element("a", heading.textContent), { href: `#${heading.parentElement.id}` }),
  );
  byId("contents").replaceChildren(...links);
}

const choices = TABLES.territory_list.filter((row) => row.is_drawn);
if (choices.length) {
  // By name, since a refresh may have changed the places by the time that the page is reloaded.
  const opening =
    choices.find((row) => row.name === chosen.territory) ?? choices.find((row) => row.place === DATA.outlook.storms[0]?.place);
  territoryChooser.append(
    ...choices.map((row) => new Option(row.name + (row.is_pool ? " (pool)" : ""), row.place, false, row === opening)),
  );
  territoryChooser.onchange = () => {
    remember({ territory: choices[territoryChooser.selectedIndex].name });
    showTerritory();
  };
  // A link to a section makes a new entry in the history, which starts with no state.
  addEventListener("hashchange", () => remember({}));
  byId("chooser").hidden = choices.length < 2;
  showTerritory();
}
