// Choosing a territory, and showing every section for it.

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

const choices = TABLES.territory_list.filter((row) => row.is_drawn);
if (choices.length) {
  const chooser = byId("territory");
  chooser.append(...choices.map((row) => new Option(row.name + (row.is_pool ? " (pool)" : ""), row.place)));
  chooser.onchange = () => showTerritory(Number(chooser.value));
  byId("chooser").hidden = choices.length < 2;
  chooser.onchange();
}
