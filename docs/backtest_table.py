"""Print a home's backtest as a Markdown table, with several territories' test events together.

Usage: python docs/backtest_table.py HOME [TERRITORY...]
"""

import sys
from pathlib import Path

import duckdb

QUERY = """
    with combined as (
        select
            model, metric, size_band,
            sum(event_count) as events,
            weighted_avg(coverage, event_count) as coverage,
            weighted_avg(pinball_loss, event_count) as loss
        from forecast_backtest
        where if(len($names) = 0, not is_pool, territory in $names) and coverage is not null
        group by all
    )
    select
        replace(metric, '_', ' '),
        size_band,
        format('{:,}', ours.events::bigint),
        format('{:.1f}%', 100 * ours.coverage),
        format('{:.1f}%', 100 * gamma.coverage),
        format('{:,.1f}', ours.loss),
        format('{:,.1f}', gamma.loss)
    from (from combined where model = 'calibrated') as ours
    left join (from combined where model = 'gamma') as gamma using (metric, size_band)
    order by metric desc, regexp_extract(size_band, '[0-9]+')::integer
"""


def main(home: str, *names: str) -> None:
    with duckdb.connect(Path(home, "resil.duckdb"), read_only=True) as connection:
        rows = connection.execute(QUERY, {"names": list(names)}).fetchall()
    print("| Metric | Outages | Test events | Coverage | Gamma's | Pinball loss | Gamma's |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for row in rows:
        print(f"| {' | '.join(cell or '' for cell in row)} |")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
