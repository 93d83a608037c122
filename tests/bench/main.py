"""main.py FOLDER [NAME...] runs the benchmarks named, or all, and prints Markdown tables."""

import sys
from pathlib import Path

import defaults
import delays
import fits
import loops
import maps
import peers
import scale
import smoothness
import wrapper
from tools import table

TABLES = [
    (
        peers.HEADER,
        [
            peers.localization,
            peers.dispatch,
            peers.lasso,
            peers.power_flow,
            peers.large_grids,
            maps.pose_graphs,
            peers.derivatives,
            peers.messages,
            peers.overhead,
        ],
    ),
    (
        scale.HEADER,
        [
            scale.idle,
            scale.many_nodes,
            scale.growth,
            scale.many_plants,
            scale.hinge_rows,
            fits.fit_rows,
            scale.million,
            scale.digits,
        ],
    ),
    (smoothness.HEADER, [smoothness.smooth_cost]),
    (defaults.HEADER, [defaults.best_method]),
    (delays.HEADER, [delays.slow_links]),
    (loops.HEADER, [loops.lateness, loops.platoon]),
    (wrapper.HEADER, [wrapper.python_solve]),
]


def main() -> None:
    folder, wanted = Path(sys.argv[1]), sys.argv[2:]
    names = [bench.__name__ for _, benches in TABLES for bench in benches]
    if set(wanted) - set(names):
        sys.exit(f"the benchmarks are: {' '.join(names)}")
    for header, benches in TABLES:
        rows = []
        for bench in benches:
            if not wanted or bench.__name__ in wanted:
                print(f"measuring {bench.__name__}", file=sys.stderr, flush=True)
                rows += bench(folder)
        if rows:
            print(table(header, rows), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
