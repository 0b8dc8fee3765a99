// How often it gets that bad, and what the history is too short to tell.

import { BLUE, figure, logAxis, SHADE, tooltips } from "report/charts";
import { element, paragraph } from "report/elements";
import { fill } from "report/sections";
import { column } from "report/tables";
import { amount, DAY, day, duration, number, significant } from "report/words";

function howOften(timesPerYear) {
  if (timesPerYear >= 1.05) return `${significant(timesPerYear, 2)} times a year`;
  return timesPerYear > 0.95 ? "once a year" : `once in ${significant(1 / timesPerYear, 2)} years`;
}

const oftenRange = (risk) => `${howOften(risk.times_per_year_low)} to ${howOften(risk.times_per_year_high)}`;

function riskFigure(risks) {
  const x = column(risks, "customer_hours");
  const edge = (name, more) => ({ x, y: column(risks, name), mode: "lines", line: { width: 0 }, hoverinfo: "skip", ...more });
  const [low, high] = [edge("times_per_year_low", { showlegend: false }), edge("times_per_year_high", { name: "90% interval", fill: "tonexty", fillcolor: SHADE })];
  const dots = {
    name: "Event",
    x,
    y: column(risks, "times_per_year"),
    mode: "markers",
    marker: { color: BLUE, size: 6 },
    ...tooltips(risks, (risk) => [
      `${day(risk.began_on)}: ${amount(risk.customer_hours)} customer hours`,
      `Reached or passed ${howOften(risk.times_per_year)}`,
      `90% interval: ${oftenRange(risk)}`,
    ]),
  };
  return figure("risk-chart", `The ${number(risks.length)} worst finished events`, [low, high, dots], {
    height: 320,
    xaxis: logAxis("Customer hours", x),
    yaxis: logAxis("Times a year reached or passed", [...low.y, ...high.y]),
  });
}

export function showRisk(territory) {
  const { risks } = territory;
  if (risks.length < 2) return fill("risk");
  const [worst] = risks;
  if (worst.years < 0.9) {
    return fill("risk", paragraph(`The records cover ${duration(worst.years * 365.25 * DAY)}. It takes a year, with all its seasons, to begin to tell.`));
  }
  const typical = risks[Math.min(Math.round(worst.years), risks.length) - 1];
  fill(
    "risk",
    typical !== worst && paragraph(
      element("b", `An event of ${amount(typical.customer_hours)} customer hours or more has come about ${howOften(typical.times_per_year)}.`),
      ` The true rate could be from ${oftenRange(typical)}.`,
    ),
    paragraph(
      `${number(worst.years, 1)} years of records cannot tell how rare the worst event is: one as bad could come from ${oftenRange(worst)}. `,
      "They give no figure for anything worse. The ranges are 90% intervals, and assume that the weather and the network stay as they were.",
    ),
    riskFigure(risks),
  );
}
