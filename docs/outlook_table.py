"""Print a home's outlook backtest as rows of a Markdown table, with its territories together.

Usage: python docs/outlook_table.py HOME
"""

import sys
from pathlib import Path

import duckdb

QUERY = """
    select
        coalesce(size_band, '**all**'),
        format('{:,}', sum(moment_count)::bigint),
        format('{:.1f}%', 100 * weighted_avg(coverage, moment_count)),
        format('{:.3f}', weighted_avg(pinball_loss, moment_count)),
        format('{:.2f}', exp(weighted_avg(ln(miss_factor), moment_count)))
    from outlook_backtest
    group by rollup (size_band)
    having size_band is distinct from 'all'
    order by size_band is not null, size_band = '100+', size_band
"""


def main(home: str) -> None:
    with duckdb.connect(Path(home, "resil.duckdb"), read_only=True) as connection:
        for row in connection.execute(QUERY).fetchall():
            print(f"| {' | '.join(cell or '' for cell in row)} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
