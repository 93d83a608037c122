"""A result as text, as HTML for a notebook, as a table and as a plot."""

import csv
import html
import importlib
import io
import itertools
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from ._result import Array, Result

RESIDUALS = ("violation", "disagreement", "stationarity")
MOST_ROWS = 20  # of variables, and of prices: about a screen
MOST_ELEMENTS = 6


def _extra(module: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"{purpose} needs {package}: pip install {package}") from error


def _abridge(array: "Array") -> str:
    cells = [f"{value:.6g}" for value in array.flat[:MOST_ELEMENTS]]
    if array.ndim == 0:
        return cells[0]
    is_cut = array.size > MOST_ELEMENTS
    shape = f" of shape {array.shape}" if is_cut or array.ndim > 1 else ""
    return f"[{', '.join(cells)}{', ...' * is_cut}]{shape}"


def _rows(arrays: Iterable[tuple[str, "Array"]]) -> Iterator[tuple[str, str]]:
    rest = iter(arrays)
    for label, array in itertools.islice(rest, MOST_ROWS):
        yield label, _abridge(array)
    if left := sum(1 for _ in rest):
        yield "...", f"and {left} more"


def _summary(result: "Result") -> tuple[str, list[tuple[str, str]]]:
    head = result.status + (f": {result.reason}" if result.reason else "")
    goal = "maximized" if hasattr(result, "maximized") else "objective"
    rows = [
        (key, f"{value:.{9 if key == goal else 3}g}" if isinstance(value, float) else str(value))
        for key in (goal, *RESIDUALS, "method", "cycles", "seconds")
        if (value := getattr(result, key, None)) is not None
    ]
    rows += _rows(
        (f"{node}.{name}", array)
        for node, part in result.nodes.items()
        for name, array in part.variables.items()
    )
    rows += _rows(
        (f"standard error of {node}.{name}", array)
        for node, part in result.nodes.items()
        for name, array in getattr(part, "standard_errors", {}).items()
    )
    warnings = (getattr(part, "uncertainty_warning", "") for part in result.nodes.values())
    rows += [("warning", text) for text in dict.fromkeys(warnings) if text][:MOST_ROWS]
    rows += _rows((f"price of {name}", price) for name, price in result.prices.items())
    return head, rows


def text(result: "Result") -> str:
    head, rows = _summary(result)
    width = max((len(label) for label, _ in rows), default=0)
    return "\n".join([head, *(f"  {label:{width}}  {value}" for label, value in rows)])


def page(result: "Result") -> str:
    head, rows = _summary(result)
    cell = '<td style="text-align: left">{}</td>'
    body = "".join(f"<tr>{''.join(cell.format(html.escape(c)) for c in row)}</tr>" for row in rows)
    return f"<p><strong>{html.escape(head)}</strong></p><table>{body}</table>"


def frame(result: "Result") -> "DataFrame":
    pandas = _extra("pandas", "to_frame")
    nodes: list[str] = []
    names: list[str] = []
    indices: list[object] = []
    values = [np.empty(0)]
    errors = [np.empty(0)]
    for node, part in result.nodes.items():
        known = getattr(part, "standard_errors", {})
        for name, array in part.variables.items():
            errors.append(np.broadcast_to(known.get(name, np.nan), array.shape).ravel())
            nodes += [node] * array.size
            names += [name] * array.size
            if array.ndim > 1:
                indices += np.ndindex(array.shape)
            else:
                indices += range(array.size) if array.ndim else [None]
            values.append(array.ravel())
    index = pandas.Series(indices, dtype=object)
    columns = {"node": nodes, "variable": names, "index": index, "value": np.concatenate(values)}
    if any(hasattr(part, "standard_errors") for part in result.nodes.values()):
        columns["standard_error"] = np.concatenate(errors)
    table: DataFrame = pandas.DataFrame(columns)
    return table


def history(trace: bytes) -> dict[str, "Array"]:
    rows = list(csv.DictReader(io.StringIO(trace.decode(errors="replace"), newline="")))
    cycles, places = np.unique([float(row["cycle"]) for row in rows], return_inverse=True)
    columns = {"cycle": cycles}
    for key in RESIDUALS:
        columns[key] = np.full(len(cycles), np.nan)
        np.fmax.at(columns[key], places, [float(row[key] or "nan") for row in rows])
    return columns


def plot(result: "Result", axes: "Axes | None") -> "Axes":
    columns = result.history
    if axes is None:
        axes = _extra("matplotlib.pyplot", "plot").subplots()[1]
    for key in RESIDUALS:
        # A logarithmic scale has no place for an exact zero.
        values = np.where(columns[key] > 0, columns[key], np.nan)
        axes.plot(columns["cycle"], values, marker=".", label=key)
    if any((columns[key] > 0).any() for key in RESIDUALS):
        axes.set_yscale("log")
    axes.set(xlabel="cycle", ylabel="largest residual", title=result.status)
    axes.legend()
    return axes
