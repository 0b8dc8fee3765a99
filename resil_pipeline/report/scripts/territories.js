// All territories side by side.

import { BLUE, durationUnit, namedBars, SKY, tooltips } from "report/charts";
import { element, note, pair, table } from "report/elements";
import { fill } from "report/sections";
import { column, TABLES } from "report/tables";
import { amount, BOUND, counted, duration, MEASURES, NO_FIGURE, number } from "report/words";

const MOST_BARS = 15;
// Among fewer territories, the table shows as much at a glance.
const FEWEST_BARS = 6;

function totalsFigure(territories) {
  const measure = Object.keys(MEASURES).find((name) => territories.filter((row) => row[name] > 0).length > 1);
  if (!measure) return null;
  const known = territories.filter((row) => row[measure] !== null);
  const rows = known.toSorted((a, b) => b[measure] - a[measure]).slice(0, MOST_BARS);
  const bars = {
    name: "Over all records",
    x: column(rows, measure),
    marker: { color: BLUE },
    ...tooltips(rows, (row) => [row.name, `${MEASURES[measure]}: ${amount(row[measure])}`]),
  };
  return namedBars("territory-totals", `${MEASURES[measure]} in all`, rows, [bars], MEASURES[measure],
    rows.length < known.length && `The ${MOST_BARS} highest in the table below.`);
}

function forecastsFigure(territories, size) {
  const known = territories.filter((row) => row.event_duration_bound_min !== null && !row.is_extrapolated);
  if (known.length < 2) return null;
  const rows = known.toSorted((a, b) => b.event_duration_bound_min - a.event_duration_bound_min).slice(0, MOST_BARS);
  const [unit, minutes] = durationUnit(rows[0].event_duration_bound_min);
  const bars = [["bound", BOUND, SKY], ["mean", "Expected", BLUE]].map(([kind, name, color]) => ({
    name,
    x: rows.map((row) => row[`event_duration_${kind}_min`] / minutes),
    marker: { color },
    ...tooltips(rows, (row) => [row.name, `${name}: ${duration(row[`event_duration_${kind}_min`])}`]),
  }));
  return namedBars("territory-forecasts", `An event of ${size}`, rows, bars, `Event duration (${unit})`,
    rows.length < territories.length &&
      `${rows.length < known.length ? `The ${MOST_BARS} longest of the` : "Only"} territories whose data support this size.`);
}

export function showTerritories(territory) {
  const rows = TABLES.territory_list;
  const territories = rows.filter((row) => !row.is_pool);
  if (territories.length < 2) return fill("territories");
  const size = counted(DATA.limits.compared_outage_count, "outage");
  const forecast = (name) => (row) => (row.is_extrapolated ? NO_FIGURE : duration(row[name]));
  const figures =
    territories.length < FEWEST_BARS ? [] : [totalsFigure(territories), forecastsFigure(territories, size)].filter(Boolean);
  fill(
    "territories",
    element("p.lead", "Totals depend on how large a territory is and how long its records run, so they do not rank performance."),
    figures.length && pair(figures),
    table(
      rows,
      [
        ["Territory", (row) => row.name + (row.is_pool ? " (pool)" : ""), "text"],
        ["Years", (row) => [...new Set([row.first_day, row.last_day].map((text) => text.slice(0, 4)))].join("–")],
        ["Events", (row) => number(row.event_count)],
        ["Outages", (row) => number(row.outage_count)],
        ["Most outages in an event", (row) => number(row.largest_outage_count)],
        ["Customer hours", (row) => amount(row.customer_hours)],
        ["MWh not served", (row) => amount(row.energy_not_served_mwh)],
        [`${size}: expected`, forecast("event_duration_mean_min")],
        [`${size}: ${BOUND}`, forecast("event_duration_bound_min")],
      ],
      (row) => row.place === territory.place,
    ),
    TABLES.open_counts.length && note("The totals leave out outages that are still out."),
    DATA.is_comparison_partial && note(`Only the ${DATA.limits.most_compared} largest are compared. resil.duckdb has them all.`),
  );
}
