// The rows of the queries in sql/report, as objects.

export const TABLES = Object.fromEntries(
  Object.entries(DATA.tables).map(([name, { columns, rows }]) => [
    name,
    rows.map((row) => Object.fromEntries(columns.map((column, i) => [column, row[i]]))),
  ]),
);

/** A territory's totals, with its own rows of each table under that table's name. */
export function territoryAt(place) {
  const own = (rows) => rows.filter((row) => row.place === place);
  const tables = Object.fromEntries(Object.entries(TABLES).map(([name, all]) => [name, own(all)]));
  return {
    ...tables.territory_list[0],
    ...tables,
    open_count: tables.open_counts.reduce((sum, row) => sum + row.outage_count, 0),
    supported_outage_count: tables.coefficients[0]?.supported_outage_count ?? 0,
  };
}

export const column = (rows, name) => rows.map((row) => row[name]);
export const highest = (values) => values.reduce((a, b) => Math.max(a, b ?? a), -Infinity);
export const lowest = (values) => values.reduce((a, b) => Math.min(a, b ?? a), Infinity);
