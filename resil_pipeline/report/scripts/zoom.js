// Logarithmic axes whose numbers are written in full, at any zoom.

const FEWEST_TICKS = 3;

/** Round numbers between two powers of ten: 1, 2 and 5 to a decade, or even steps within one. */
export function roundTicks(low, high) {
  const isShown = (value) => value >= 10 ** low && value <= 10 ** high;
  const steps = high - low > 2.8 ? [1] : [1, 2, 5];
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power++) ticks.push(...steps.map((step) => step * 10 ** power));
  if (ticks.filter(isShown).length >= FEWEST_TICKS) return ticks.filter(isShown);
  const rough = (10 ** high - 10 ** low) / FEWEST_TICKS;
  const step = [5, 2, 1].map((each) => each * 10 ** Math.floor(Math.log10(rough))).find((each) => each <= rough);
  return Array.from({ length: 10 }, (_, i) => (Math.ceil(10 ** low / step) + i) * step).filter(isShown);
}

/** `axes` are a chart's as first drawn. Each logarithmic one has a `format` for its numbers. */
export function keepTicks(chart, axes) {
  const logarithmic = Object.entries(axes).filter(([, each]) => each?.type === "log");
  chart.on("plotly_relayout", (change) => {
    for (const [name, first] of logarithmic) {
      if (!Object.keys(change).some((key) => key.startsWith(`${name}.`) && key.includes("range"))) continue;
      const { range } = chart.layout[name];
      const isZoomed = range.some((end, i) => Math.abs(end - first.range[i]) > 1e-6);
      const tickvals = isZoomed ? roundTicks(...range) : first.tickvals;
      Plotly.relayout(chart, { [`${name}.tickvals`]: tickvals, [`${name}.ticktext`]: isZoomed ? tickvals.map((tick) => first.format(tick)) : first.ticktext });
    }
  });
}
