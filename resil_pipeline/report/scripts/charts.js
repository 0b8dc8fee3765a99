// What all charts share. The colours are Okabe and Ito's, which colour-blind readers can tell apart.

import { element, note } from "report/elements";
import { column, highest, lowest } from "report/tables";
import { counted, DAY, HOUR, significant } from "report/words";
import { keepTicks, roundTicks } from "report/zoom";

export const BLUE = "#0072b2";
export const VERMILION = "#d55e00";
export const ORANGE = "#e69f00";
export const SKY = "#56b4e9";
export const INK = "#1c2733";
export const GREY = "#7d8b99";
export const SHADE = "rgba(86, 180, 233, 0.28)";
const LONGEST_LINE = 24;
const PRINTED_WIDTHS = { whole: 690, half: 335 };
export const DURATION_TICKS = [
  [1 / 60, "1 s"], [1, "1 min"], [10, "10 min"], [HOUR, "1 hour"], [6 * HOUR, "6 hours"],
  [DAY, "1 day"], [7 * DAY, "7 days"], [30 * DAY, "30 days"], [365 * DAY, "365 days"],
];

/** Plotly reads tags and entities in every label, so users' text must be escaped for it. */
export function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** Tooltips from lines of text. They are no hovertemplate, in which %{...} would be filled in. */
export function tooltips(rows, lines) {
  const told = rows.map((row) => lines(row).filter(Boolean));
  return { hovertext: told.map((each) => each.map(plain).join("<br>")), hoverinfo: "text", meta: { lines: told } };
}

export function axis(title, more = {}) {
  return {
    title: { text: title, standoff: 8 },
    automargin: true,
    ticklabelstandoff: 4,
    gridcolor: "#e8edf1",
    zerolinecolor: "#b5c0ca",
    exponentformat: "B",
    separatethousands: true,
    ...more,
  };
}

/** A logarithmic axis that spans these values, with a few ticks written in full. */
export function logAxis(title, values, ticks, format = (value) => significant(value, 6)) {
  const positive = values.filter((value) => value > 0);
  const [low, high] = [lowest(positive), highest(positive)].map(Math.log10);
  const margin = Math.max(0.04 * (high - low), high - low < 0.5 ? 0.35 : 0);
  const range = [low - margin, high + margin];
  const shown = ticks ?? roundTicks(...range).map((tick) => [tick, format(tick)]);
  return axis(title, { type: "log", range, tickvals: column(shown, 0), ticktext: column(shown, 1), format });
}

/** The unit in which durations up to this one read best, and its minutes. */
export function durationUnit(longest) {
  if (longest > 5 * DAY) return ["days", DAY];
  return longest > 5 * HOUR ? ["hours", HOUR] : ["minutes", 1];
}

/** A line against size, which turns dotted past the supported size. */
export function sizeLine(territory, rows, value, name, colour, describe, dash = "solid") {
  const part = (own, line, more) => ({
    x: column(own, "outage_count"),
    y: own.map((row) => (value(row) > 0 ? value(row) : null)),
    mode: "lines",
    name,
    legendgroup: name,
    line: { color: colour, ...line },
    ...tooltips(own, (row) => [name, `${counted(row.outage_count, "outage")}: ${describe(row)}`]),
    ...more,
  });
  if (!rows.some((row) => value(row) > 0)) return [];
  const within = rows.filter((row) => row.outage_count <= territory.supported_outage_count);
  const beyond = rows.slice(Math.max(within.length - 1, 0));
  return [
    within.length && part(within, { width: 2.5, dash }),
    part(beyond, { width: 2, dash: "dot" }, { showlegend: !within.length }),
  ].filter(Boolean);
}

/** The size axis, with a grey band over what lies beyond the supported size. */
export function sizeLayout(territory, sizes) {
  const xaxis = logAxis("Outages in the event", sizes);
  if (!xaxis.tickvals.includes(2)) {
    xaxis.tickvals.push(2);
    xaxis.ticktext.push("2");
  }
  const [left, right] = xaxis.range.map((power) => 10 ** power);
  const x0 = Math.max(territory.supported_outage_count, left);
  if (x0 >= highest(sizes)) return { xaxis };
  return { xaxis, shapes: [greyBand(x0, right, "Extrapolated")] };
}

export function greyBand(x0, x1, name, showlegend = true) {
  const look = { fillcolor: "rgba(125, 139, 153, 0.16)", line: { width: 0 }, layer: "below" };
  return { type: "rect", yref: "paper", y0: 0, y1: 1, x0, x1, name, showlegend, ...look };
}

/** A titled chart. It is drawn once it is in the page, and so has a width. */
export function figure(id, title, traces, layout, ...notes) {
  const chart = element("div.chart");
  chart.id = id;
  chart.setAttribute("role", "img");
  chart.setAttribute("aria-label", title);
  chart.drawing = { traces: traces.flat().filter(Boolean), layout };
  chart.style.height = `${layout.height ?? 340}px`;
  return element("figure", element("figcaption", title), chart, notes.filter(Boolean).map((n) => note(n)), values(chart));
}

/** What the tooltips say, for a reader with no mouse. It is filled when it is first opened. */
function values(chart) {
  const details = element("details.note", element("summary", "Exact values", element("span.zoom", " (or drag on the chart to zoom, and double-click to go back)")));
  const list = () => {
    const lines = chart.drawing.traces.flatMap((trace) => trace.meta?.lines ?? []).map((each) => each.join(" · "));
    details.append(element("ul", [...new Set(lines)].map((line) => element("li", line))));
  };
  details.addEventListener("toggle", list, { once: true });
  return details;
}

/** A name in lines that fit beside a bar. */
function wrapped(name) {
  const fitting = new RegExp(`.{1,${LONGEST_LINE}}(?:\\s+|$)|.{1,${LONGEST_LINE}}[/-]|.{1,${LONGEST_LINE}}`, "gsu");
  return name.match(fitting).map((line) => line.trim());
}

/** A bar for each row, beside its name. */
export function namedBars(id, title, rows, traces, xTitle, remark) {
  const labels = rows.map((row) => wrapped(row.name));
  const y = [...rows.keys()];
  return figure(id, title, traces.map((trace) => ({ type: "bar", orientation: "h", y, ...trace })), {
    height: 110 + rows.length * Math.max(26, 4 + 16 * highest(column(labels, "length"))),
    barmode: "overlay",
    xaxis: axis(xTitle),
    yaxis: axis("", {
      tickvals: y,
      ticktext: labels.map((lines) => lines.map(plain).join("<br>")),
      autorange: "reversed",
      showgrid: false,
      zeroline: false,
    }),
  }, remark);
}

/** In place of a chart with nothing to show. */
export function noFigure(title, reason) {
  return element("figure", element("figcaption", title), note(reason));
}

const legendSize = (width) => (width < 400 ? 10 : 12);

export function draw(chart) {
  if (!chart.isConnected || chart.data) return;
  const { height, ...layout } = chart.drawing.layout;
  const shared = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    margin: { l: 10, r: 14, t: 10, b: 10 },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", font: { size: legendSize(chart.offsetWidth) } },
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", font: { color: INK }, align: "left" },
    // On a touch screen, a chart that zooms would trap the finger that scrolls the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  };
  const config = { displayModeBar: false, responsive: true, typesetMath: false, doubleClick: "reset" };
  // Plotly writes each zoom into the layout that it is given.
  Plotly.newPlot(chart, chart.drawing.traces, { ...shared, ...JSON.parse(JSON.stringify(layout)) }, config);
  keepTicks(chart, layout);
}

// A browser lays out the printed page without telling the charts, so they are given its widths.
addEventListener("beforeprint", () => {
  for (const chart of document.querySelectorAll(".chart")) {
    draw(chart);
    const isHalf = chart.matches(".pair > :not(:only-child) .chart");
    const width = PRINTED_WIDTHS[isHalf ? "half" : "whole"];
    Plotly.relayout(chart, { width, height: chart.offsetHeight, "legend.font.size": legendSize(width) });
  }
});
addEventListener("afterprint", () => {
  for (const chart of document.querySelectorAll(".chart")) {
    Plotly.purge(chart);
    draw(chart);
  }
});
