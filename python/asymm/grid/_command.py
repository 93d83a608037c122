"""asymm-grid."""

import argparse
import sys
from collections.abc import Sequence

from .._cluster import save
from .._errors import Error
from .._solve import solve
from ._cluster import power_flow

SOLVED, NOT_SOLVED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="asymm-grid",
        description="Solve the AC optimal power flow of a MATPOWER case with a node for each "
        "area, or write it as a cluster file.",
    )
    add = parser.add_argument
    add("case", metavar="CASE.m")
    add("--areas", type=int, metavar="N", help="cut it into N areas (default: the file's own)")
    add("--cluster", metavar="FILE", help="write a cluster file; solve only if --out is given too")
    add("--out", metavar="DIR", help="write the tables there as CSV, and do not print them")
    add("--daemons", action="store_true", help="solve on real daemons, not in the simulator")
    add("--timeout", type=float, metavar="SECONDS", help="stop the solve after this long")
    return parser


def run(options: argparse.Namespace) -> int:
    cluster = power_flow(options.case, options.areas)
    if options.cluster:
        save(cluster, options.cluster)
        if not options.out:
            return SOLVED
    result = solve(cluster, daemons=options.daemons, timeout=options.timeout)
    if result.status != "converged":
        print(f"{result.status}: {result.reason}" if result.reason else result.status)
        return NOT_SOLVED
    tables = cluster.tables(result)
    if options.out:
        tables.to_csv(options.out)
    print(f"converged\n  cost   {result.objective:.8g}\n  areas  {len(cluster['nodes'])}")
    if not options.out:
        for frame in tables:
            print(
                "\n" + frame.reset_index().to_string(index=False, float_format="%.4f", na_rep="-")
            )
    return SOLVED


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    try:
        return run(parser().parse_args(arguments))
    except BrokenPipeError:  # the reader of the tables, such as `head`, has had enough
        return SOLVED
    except (Error, OSError) as error:
        print(f"asymm-grid: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
