"""Writes a CasADi problem as STEM.nl and STEM.col, for `problem: {nl: STEM.nl}`.

    x = casadi.SX.sym("x", 2)
    write_nl("north", {"x": x, "f": casadi.sumsqr(x), "g": x[0] * x[1]}, x0=2, lbg=1)

The arguments are those of `nlpsol` and of its solver, with SX symbols and no parameters. The
symbols' names, here x_0 and x_1, go to the .col file, unless `names` gives others.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import casadi

# The smooth operations, in the prefix notation of a .nl file. A number stands for an operand.
FORMS: dict[str, list[str | int]] = {
    "ADD": ["o0", 0, 1],
    "SUB": ["o1", 0, 1],
    "MUL": ["o2", 0, 1],
    "DIV": ["o3", 0, 1],
    "POW": ["o5", 0, 1],
    "CONSTPOW": ["o5", 0, 1],
    "ATAN2": ["o48", 0, 1],
    "HYPOT": ["o39", "o0", "o5", 0, "n2", "o5", 1, "n2"],
    "TWICE": ["o2", "n2", 0],
    "INV": ["o3", "n1", 0],
    "SQ": ["o5", 0, "n2"],
    "NEG": ["o16", 0],
    "SQRT": ["o39", 0],
    "EXP": ["o44", 0],
    "EXPM1": ["o1", "o44", 0, "n1"],
    "LOG": ["o43", 0],
    "LOG1P": ["o43", "o0", "n1", 0],
    "SIN": ["o41", 0],
    "COS": ["o46", 0],
    "TAN": ["o38", 0],
    "ASIN": ["o51", 0],
    "ACOS": ["o53", 0],
    "ATAN": ["o49", 0],
    "SINH": ["o40", 0],
    "COSH": ["o45", 0],
    "TANH": ["o37", 0],
    "ASINH": ["o50", 0],
    "ACOSH": ["o52", 0],
    "ATANH": ["o47", 0],
}

# A line of the file, or the number of an operation.
Item = str | int
# One number for all, or one for each.
Numbers = float | Sequence[float] | casadi.DM


class Graph(NamedTuple):
    operations: list[list[Item]]  # each after its operands
    outputs: list[Item]


def read_graph(function: casadi.Function) -> Graph:
    names = {getattr(casadi, name): name[3:] for name in dir(casadi) if name.startswith("OP_")}
    graph = Graph([], [""] * function.nnz_out(0))
    registers: dict[int, Item] = {}
    for k in range(function.n_instructions()):
        name = names[function.instruction_id(k)]
        reads, writes = function.instruction_input(k), function.instruction_output(k)
        if name == "CONST":
            registers[writes[0]] = f"n{function.instruction_constant(k)!r}"
        elif name == "INPUT":
            registers[writes[0]] = f"v{reads[1]}"
        elif name == "OUTPUT":
            graph.outputs[writes[1]] = registers[reads[0]]
        elif name in FORMS:
            items = [registers[reads[i]] if isinstance(i, int) else i for i in FORMS[name]]
            registers[writes[0]] = len(graph.operations)
            graph.operations.append(items)
        else:
            raise ValueError(f"{name.lower()} is not smooth, or .nl files lack it; rewrite it")
    return graph


def find_shared(graph: Graph, size: int) -> dict[int, int]:
    """Numbers the operations that are used more than once, as defined variables."""
    uses = Counter(item for items in [*graph.operations, graph.outputs] for item in items)
    shared = [k for k in range(len(graph.operations)) if uses[k] > 1]
    return {k: size + place for place, k in enumerate(shared)}


def spell(graph: Graph, shared: dict[int, int], items: list[Item]) -> Iterator[str]:
    pending = items[::-1]  # not recursion, since a long sum is as deep as it is long
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield item
        elif item in shared:
            yield f"v{shared[item]}"
        else:
            pending += graph.operations[item][::-1]


def spread(values: Numbers, size: int) -> list[float]:
    return list((casadi.vec(casadi.DM(values)) * casadi.DM.ones(size)).elements()) if size else []


def spell_ranges(lowers: Numbers, uppers: Numbers, size: int) -> Iterator[str]:
    for lower, upper in zip(spread(lowers, size), spread(uppers, size), strict=True):
        if lower == -inf:
            yield "3" if upper == inf else f"1 {upper!r}"
        else:
            yield f"2 {lower!r}" if upper == inf else f"0 {lower!r} {upper!r}"


def spell_sparsity(key: str, sparsity: casadi.Sparsity) -> Iterator[str]:
    by_row = sparsity.T
    starts, columns = by_row.colind(), by_row.row()
    for row in range(sparsity.size1()):
        if used := columns[starts[row] : starts[row + 1]]:
            yield f"{key}{row} {len(used)}"
            yield from (f"{column} 0" for column in used)


def write_nl(
    stem: str,
    problem: dict[str, Any],
    *,
    names: Sequence[str] | None = None,
    x0: Numbers | None = None,
    lbx: Numbers = -inf,
    ubx: Numbers = inf,
    lbg: Numbers = -inf,
    ubg: Numbers = inf,
) -> None:
    if unknown := problem.keys() - {"x", "f", "g"}:
        raise ValueError(f"a problem has only x, f and g, not {', '.join(sorted(unknown))}")
    x = casadi.vec(problem["x"])
    f = casadi.SX(problem.get("f", 0))
    g = casadi.vec(casadi.SX(problem.get("g", casadi.SX(0, 1))))
    size, rows = x.numel(), g.numel()
    graph = read_graph(casadi.Function("nlp", [x], [casadi.densify(casadi.vertcat(g, f))]))
    shared = find_shared(graph, size)
    jacobian, gradient = casadi.jacobian_sparsity(g, x), casadi.jacobian_sparsity(f, x)

    # Every variable and constraint is declared nonlinear, so that their order can stay.
    header = [f"{size} {rows} 1 0 0", f"{rows} 1", "0 0", f"{size} {size} {size}", "0 0 0 0"]
    header += ["0 0 0 0 0", f"{jacobian.nnz()} {gradient.nnz()}", "0 0", f"{len(shared)} 0 0 0 0"]
    lines = ["g3 1 1 0", *(f" {line}" for line in header)]
    for k, number in shared.items():
        lines += [f"V{number} 0 0", *spell(graph, shared, graph.operations[k])]
    for row, output in enumerate(graph.outputs):
        # The AMPL solver library can miss the derivative of a variable that stands alone.
        items: list[Item] = ["o2", "n1", output] if isinstance(output, str) else [output]
        lines += [f"C{row}" if row < rows else "O0 0", *spell(graph, shared, items)]
    if x0 is not None:
        lines += [f"x{size}", *(f"{j} {start!r}" for j, start in enumerate(spread(x0, size)))]
    lines += ["r", *spell_ranges(lbg, ubg, rows), "b", *spell_ranges(lbx, ubx, size)]
    lines += [f"k{size - 1}", *map(str, jacobian.colind()[1:-1])]
    lines += [*spell_sparsity("J", jacobian), *spell_sparsity("G", gradient)]

    columns = names or [symbol.name() for symbol in x.elements()]
    for extension, content in [("nl", lines), ("col", columns)]:
        Path(f"{stem}.{extension}").write_text("\n".join([*content, ""]), encoding="utf-8")
