// Durations, customer hours, rates and overlap against the number of outages.

import {
  axis, BLUE, DURATION_TICKS, figure, GREY, logAxis, noFigure, ORANGE, sizeLayout, sizeLine, SKY, tooltips, VERMILION,
} from "report/charts";
import { element, note, pair, paragraph } from "report/elements";
import { fill } from "report/sections";
import { column, highest } from "report/tables";
import { amount, counted, duration, eventName, number, percent, significant } from "report/words";

/** Each event as a dot among the models' lines. A line is [rows, column, name, colour, dash]. */
function measureFigure(territory, { id, title, measure, format, ticks, lines, remark }) {
  const known = territory.event_dots.filter((event) => event[measure] !== null);
  const events = known.filter((event) => event[measure] > 0);
  if (!known.length) return null;
  if (!events.length) return noFigure(title, "It is 0 in every event, so there is nothing to draw.");
  const dots = {
    name: "Event",
    x: column(events, "outage_count"),
    y: column(events, measure),
    mode: "markers",
    marker: { color: GREY, size: events.length > 100 ? 5 : 8, opacity: events.length > 100 ? 0.5 : 0.9 },
    ...tooltips(events, (event) => [
      eventName(event),
      counted(event.outage_count, "outage"),
      `${title}: ${format(event[measure])}`,
    ]),
  };
  const curves = lines.flatMap(([rows, name, label, colour, dash]) =>
    sizeLine(territory, rows, (row) => row[name], label, colour, (row) => format(row[name]), dash),
  );
  // A few very small events would otherwise take up half the scale.
  const onCurves = curves.flatMap((trace) => trace.y).filter(Boolean);
  const lowDot = dots.y.toSorted((a, b) => a - b)[Math.floor(events.length / 25)];
  const yaxis = logAxis(title, [lowDot, highest(dots.y), ...onCurves], ticks, ticks && format);
  const lowCount = known.filter((event) => event[measure] < 10 ** yaxis.range[0]).length;
  return figure(
    id,
    title,
    [dots, curves],
    {
      height: 400,
      ...sizeLayout(territory, column(territory.formula_curves, "outage_count")),
      yaxis,
    },
    lowCount && `Below the scale, and so not shown: ${counted(lowCount, "event")}${events.length < known.length ? `, ${number(known.length - events.length)} of them at 0` : ""}.`,
    remark,
  );
}

function rateFigure(territory) {
  const rows = territory.formula_curves;
  const title = "Outage and restore rates, from the fits";
  const lines = [
    ["outage_rate_per_h", "Outage rate", VERMILION],
    ["restore_rate_per_h", "Restore rate", BLUE],
  ].flatMap(([name, label, colour]) =>
    sizeLine(territory, rows, (row) => row[name], label, colour, (row) => `${significant(row[name])} an hour`),
  );
  if (!lines.length) return noFigure(title, "Every gap is 0, so there are no rates.");
  return figure("rates", title, lines, {
    ...sizeLayout(territory, column(rows, "outage_count")),
    yaxis: axis("Outages or restores an hour", { rangemode: "tozero" }),
  }, "Where the outage rate is the higher, outages pile up.");
}

export function rangeName({ least_size, greatest_size }) {
  return greatest_size ? `${least_size}–${greatest_size}` : `${least_size}+`;
}

function overlapFigure(territory) {
  const ranges = territory.size_ranges;
  const bars = {
    type: "bar",
    name: "Overlap",
    x: ranges.map(rangeName),
    y: ranges.map((range) => 100 * range.overlap_fraction),
    width: Math.min(0.8, 0.2 * ranges.length),
    marker: {
      color: ranges.map((range) => (range.least_size > territory.supported_outage_count ? "#b5c0ca" : BLUE)),
    },
    ...tooltips(ranges, (range) => [
      `${rangeName(range)} outages: ${percent(range.overlap_fraction)}`,
      counted(range.event_count, "event"),
    ]),
  };
  return figure("overlap", "Overlap of outages and restores", [bars], {
    showlegend: false,
    xaxis: axis("Outages in the event", { type: "category", tickangle: ranges.length > 5 ? -45 : 0, range: [-0.6, ranges.length - 0.4] }),
    yaxis: axis("Mean share of the event", { ticksuffix: "%" }),
  }, "From the first restore to the last outage. Below 0, restores began after the last outage." +
    (ranges.at(-1).least_size > territory.supported_outage_count ? " Grey is past the supported size." : ""));
}

export function showSizes(territory) {
  const { formula_curves: formulas, planner: forecasts, supported_outage_count: supported } = territory;
  if (!territory.fitted_event_count) return fill("sizes");
  if (territory.fitted_event_count === 1) {
    return fill("sizes", paragraph("One finished event of two outages or more is too few to show a trend."));
  }
  const drawnCount = territory.event_dots.length;
  const restore = measureFigure(territory, {
    id: "restore-durations",
    title: "Restore duration",
    measure: "restore_duration_min",
    format: duration,
    ticks: DURATION_TICKS,
    lines: [
      [formulas, "restore_duration_mean_min", "Formula mean", VERMILION],
      [formulas, "restore_duration_bound_min", "Gamma bound", ORANGE, "dash"],
      [forecasts, "restore_duration_mean_min", "Calibrated mean", SKY],
      [forecasts, "restore_duration_bound_min", "Calibrated bound", BLUE, "dash"],
    ],
  });
  const customerHours = measureFigure(territory, {
    id: "customer-hours",
    title: "Customer hours",
    measure: "customer_hours",
    format: amount,
    lines: [
      [formulas, "customer_hours_mean", "Formula mean", VERMILION],
      [forecasts, "customer_hours_mean", "Calibrated mean", SKY],
      [forecasts, "customer_hours_bound", "Calibrated bound", BLUE, "dash"],
    ],
    remark: formulas.some((row) => row.customer_hours_mean === null) &&
      "The paper’s formula breaks off where it turns negative.",
  });
  fill(
    "sizes",
    element(
      "p.lead",
      `Finished events of two outages or more, with the paper’s formulas fitted to them and the calibrated forecast. Both bounds aim at ${percent(DATA.confidence)}. `,
      supported
        ? `The data support sizes up to ${number(supported)}, that of the tenth-largest event; past it, lines are dotted on grey.`
        : "With fewer than ten such events the data support no size, so all lines are dotted on grey.",
    ),
    pair(restore, customerHours),
    drawnCount < territory.fitted_event_count && note(
      `The dots are thinned to ${number(drawnCount)} of ${number(territory.fitted_event_count)} events, `,
      "by sampling the common sizes. The lines rest on all of them.",
    ),
    pair(rateFigure(territory), overlapFigure(territory)),
  );
}
