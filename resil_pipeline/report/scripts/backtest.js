// How the bounds held on events that they had not seen.

import { caution, note, paragraph, table } from "report/elements";
import { fill } from "report/sections";
import { amount, counted, duration, NO_FIGURE, number, percent } from "report/words";

const BANDS = ["2-9", "10-29", "30+"];
const METRICS = {
  event_duration: "Event duration",
  restore_duration: "Restore duration",
  customer_hours: "Customer hours",
};

const bandName = (band) => band.replace("-", "–").replace("+", " or more");
export const bandOf = (outageCount) => BANDS.findLast((band) => parseInt(band) <= outageCount);

export function scoreOf(territory, model, metric, band) {
  return territory.backtest.find(
    (row) => row.model === model && row.metric === metric && row.size_band === band,
  );
}

function verdict(score) {
  if (!score) return NO_FIGURE;
  if (score.has_failed) return "Did not hold";
  if (score.event_count < DATA.events_needed) return "Too few to tell";
  return score.coverage >= score.confidence ? "Held" : "Short, within chance";
}

function heldFor(score) {
  return `${number(score.held_count)} of ${counted(score.event_count, "event")}`;
}

/** What the backtest says of the bounds for one size. */
export function backtestEvidence(territory, outageCount) {
  const band = bandOf(outageCount);
  const told = (score) =>
    `${heldFor(score)} of ${bandName(band)} outages (${percent(score.coverage, 1)})`;
  const scores = Object.keys(METRICS).map((metric) => scoreOf(territory, "calibrated", metric, band));
  const failures = scores
    .filter((score) => score?.has_failed)
    .map((score) =>
      caution(
        `In the backtest, the bound on ${METRICS[score.metric].toLowerCase()} did not hold: `,
        `it covered only ${told(score)}. Allow more than it says.`,
      ),
    );
  const [score] = scores;
  if (!score) {
    return [caution("This bound is untested: the backtest could try it on no event of this size."), failures];
  }
  if (score.has_failed) return failures;
  const remarks = {
    "Too few to tell": " That is too few to tell how well they hold.",
    "Short, within chance": ` That is short of ${percent(score.confidence)}, but by no more than chance explains.`,
  };
  return [paragraph(`In the backtest, such bounds held for ${told(score)}.`, remarks[verdict(score)]), failures];
}

export function showBacktest(territory) {
  if (!territory.fitted_event_count) return fill("backtest");
  const rows = Object.keys(METRICS)
    .flatMap((metric) =>
      BANDS.map((band) => ({
        metric,
        band,
        calibrated: scoreOf(territory, "calibrated", metric, band),
        gamma: scoreOf(territory, "gamma", metric, band),
      })),
    )
    .filter((row) => Number.isFinite((row.calibrated ?? row.gamma)?.coverage));
  if (!rows.length) return fill("backtest", paragraph("There are too few events to try any bound."));
  const held = (score) =>
    Number.isFinite(score?.coverage) ? `${percent(score.coverage, 1)} of ${number(score.event_count)}` : NO_FIGURE;
  const loss = (score) => (score?.metric === "customer_hours" ? amount : duration)(score?.pinball_loss);
  fill(
    "backtest",
    table(rows, [
      ["Bound on", (row) => METRICS[row.metric], "text"],
      ["Outages", (row) => bandName(row.band)],
      ["Calibrated: held for", (row) => held(row.calibrated)],
      ["Verdict", (row) => verdict(row.calibrated), "text"],
      ["Calibrated: loss", (row) => loss(row.calibrated)],
      ["Gamma: held for", (row) => held(row.gamma)],
      ["Gamma: loss", (row) => loss(row.gamma)],
    ]),
    note("Each model counts the events for which it had a bound. The loss is the mean pinball loss. It punishes a bound both for misses and for being needlessly high, so lower is better."),
  );
}
