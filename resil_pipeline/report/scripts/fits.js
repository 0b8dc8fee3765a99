// The gaps with their fitted curves, the samples behind them, and the coefficients.

import {
  axis, BLUE, durationUnit, figure, GREY, noFigure, sizeLayout, sizeLine, tooltips, VERMILION,
} from "report/charts";
import { element, note, pair, paragraph, table } from "report/elements";
import { fill } from "report/sections";
import { rangeName } from "report/sizes";
import { column, highest } from "report/tables";
import { counted, duration, NO_FIGURE, number, significant } from "report/words";

const QUANTITIES = {
  outage_gap_mean: "Outage gap, mean",
  outage_gap_sd: "Outage gap, standard deviation",
  restore_gap_mean: "Restore gap, mean",
  restore_gap_sd: "Restore gap, standard deviation",
  first_restore_delay_mean: "First restore delay, mean",
  first_restore_delay_sd: "First restore delay, standard deviation",
  customers_mean: "Customers per outage, mean",
  customers_sd: "Customers per outage, standard deviation",
  load_mean: "Megawatts per outage, mean",
  load_sd: "Megawatts per outage, standard deviation",
};

const fitOf = (territory, quantity) => territory.coefficients.find((row) => row.quantity === quantity);

function terms(fit) {
  return [[fit.amplitude_1, fit.decay_1], [fit.amplitude_2, fit.decay_2]].filter(([amplitude]) => amplitude > 0);
}

function fitted(fit, n) {
  return terms(fit).reduce((sum, [amplitude, decay]) => sum + amplitude * Math.exp(-decay * n), fit.constant);
}

function formula(fit) {
  if (!Number.isFinite(fit?.constant)) return NO_FIGURE;
  const exponentials = terms(fit).map(([amplitude, decay]) => [
    ` +\u00a0${significant(amplitude)}\u00a0e`,
    element("sup", `−${significant(decay)}n`),
  ]);
  return [significant(fit.constant), exponentials];
}

function gapFigure(territory, quantity) {
  const name = `${quantity}_min`;
  const rows = territory.gap_dots.filter((row) => row[name] !== null);
  const fit = fitOf(territory, quantity);
  if (rows.length < 2 || !fit) return noFigure(QUANTITIES[quantity], "There are too few sizes of event to draw a curve.");
  const sizes = column(rows, "outage_count");
  const [unit, minutes] = durationUnit(highest(column(rows, name)));
  const [first, last] = [sizes[0], sizes.at(-1)];
  const steps = Array.from({ length: 81 }, (_, i) => Math.round(first * (last / first) ** (i / 80)));
  const curve = [...new Set([...steps, Math.max(first, territory.supported_outage_count)])]
    .sort((a, b) => a - b)
    .map((n) => ({ outage_count: n, minutes: fitted(fit, n) }));
  const mostSamples = highest(column(rows, "sample_count"));
  const dots = {
    name: "Events of one size",
    x: sizes,
    y: rows.map((row) => row[name] / minutes),
    mode: "markers",
    cliponaxis: false,
    marker: {
      color: GREY,
      opacity: 0.65,
      line: { width: 0 },
      size: rows.map((row) => 4 + 7 * Math.sqrt(row.sample_count / mostSamples)),
    },
    ...tooltips(rows, (row) => [
      `${counted(row.outage_count, "outage")}: ${duration(row[name])}`,
      `${counted(row.sample_count, "gap")} in ${counted(row.event_count, "event")}`,
    ]),
  };
  const colour = quantity.startsWith("outage") ? VERMILION : BLUE;
  const line = sizeLine(territory, curve, (row) => row.minutes / minutes, "Fit", colour, (row) => duration(row.minutes));
  return figure(quantity, QUANTITIES[quantity], [dots, line], {
    height: 290,
    ...sizeLayout(territory, sizes),
    yaxis: axis(`Gap (${unit})`, { rangemode: "tozero" }),
  });
}

export function showFits(territory) {
  if (!territory.fitted_event_count) return fill("fits");
  const sizeCount = territory.gap_dots[0].size_count;
  const charts = [
    pair(gapFigure(territory, "outage_gap_mean"), gapFigure(territory, "outage_gap_sd")),
    pair(gapFigure(territory, "restore_gap_mean"), gapFigure(territory, "restore_gap_sd")),
    note(
      "A larger dot stands for more gaps, and weighs more in the fit.",
      territory.gap_dots.length < sizeCount &&
        ` The dots are thinned to ${number(territory.gap_dots.length)} of ${number(sizeCount)} sizes.`,
    ),
  ];
  fill(
    "fits",
    sizeCount > 1 ? charts : paragraph("All these events are of one size, so there is no curve to draw."),
    element("h3", "Coefficients, beside the paper’s"),
    table(Object.keys(QUANTITIES).filter((quantity) => fitOf(territory, quantity)), [
      ["Quantity", (quantity) => QUANTITIES[quantity], "text"],
      ["These records", (quantity) => formula(fitOf(territory, quantity)), "text"],
      ["The paper’s utility", (quantity) => formula(DATA.paper[quantity]), "text"],
      ["Error on these records (RMSE)", (quantity) => significant(fitOf(territory, quantity).rmse)],
    ]),
    note("Gaps, delays and errors are in minutes, and n is the number of outages in the event."),
    element("h3", "Events and samples by size"),
    table(territory.size_ranges, [
      ["Outages (n)", rangeName, "text"],
      ["Events", (range) => number(range.event_count)],
      ["Events for each n", (range) => number(range.events_per_size, 1)],
      ["Gaps for each n", (range) => number(range.samples_per_size)],
    ]),
    note("The figures for each n are means over the sizes that occur."),
  );
}
