// The yearly indices of IEEE 1366.

function indexFigure(years, index, title, unit, digits) {
  const bars = [
    [index.replace("{}", ""), "All days", SKY],
    [index.replace("{}", "_without_major_days"), "Without major event days", BLUE],
  ].map(([name, label, color]) => hasAny(years, name) && {
    type: "bar",
    name: label,
    x: years.map(yearName),
    y: column(years, name),
    marker: { color },
    ...tooltips(years, (year) => [yearName(year), `${label}: ${number(year[name], digits)}`]),
  });
  return figure(title.toLowerCase(), title, bars, {
    height: 270,
    xaxis: axis("Year", { type: "category" }),
    yaxis: axis(unit),
  });
}

const yearName = (year) => `${year.year}${year.is_partial_year ? "*" : ""}`;

function showReliability(territory) {
  const years = territory.yearly_indices;
  if (!hasAny(years, "saidi_min")) return fill("reliability");
  fill(
    "reliability",
    years.length > 1 && pair(
      indexFigure(years, "saidi{}_min", "SAIDI", "Minutes per customer", 1),
      indexFigure(years, "saifi{}", "SAIFI", "Interruptions per customer", 2),
    ),
    table(years, [
      ["Year", yearName, "text"],
      ["SAIDI (min)", (year) => number(year.saidi_min, 1)],
      ["SAIFI", (year) => number(year.saifi, 2)],
      ["CAIDI (min)", (year) => number(year.caidi_min, 1)],
      ["ASAI", (year) => percent(year.asai, 4)],
      ["Major event days", (year) => number(year.major_event_days)],
      ["SAIDI without them (min)", (year) => number(year.saidi_without_major_days_min, 1)],
      ["SAIFI without them", (year) => number(year.saifi_without_major_days, 2)],
    ]),
    note(
      years.some((year) => year.is_partial_year) && "* The records cover only part of this year, so its indices look too good. ",
      years.some((year) => year.major_event_days === null) && "Major event days are known only for years with enough history before them.",
    ),
  );
}
