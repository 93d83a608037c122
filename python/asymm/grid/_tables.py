"""A result as tables of buses, generators and branches, in the file's numbers and units."""

import cmath
import math
import os
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import Error
from .._result import Result
from ._case import Branch, Case, Generator
from ._matpower import extra

Cells = dict[str, Any]

BUS_COLUMNS = "in_service", "node", "vm", "va", "price", "reactive_price"
GENERATOR_COLUMNS = "bus", "in_service", "pg", "qg", "cost"
BRANCH_COLUMNS = "from_bus", "to_bus", "in_service", "pf", "qf", "pt", "qt", "loading", "price"


class Tables(NamedTuple):
    """Three pandas frames. Buses go by their numbers, and the others by their rows, from 1."""

    buses: Any
    generators: Any
    branches: Any

    def to_csv(self, folder: str | os.PathLike[str]) -> None:
        """Write buses.csv, generators.csv and branches.csv in a folder, which is made if new."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, frame in self._asdict().items():
            frame.to_csv(Path(folder, f"{name}.csv"))


class Reading:
    """One result, read against the case that it solves."""

    def __init__(self, case: Case, nodes: dict[int, str], result: Result) -> None:
        self.case, self.nodes, self.result = case, nodes, result
        self.multipliers = {}
        if result.status == "converged":
            rows = (row for node in result.nodes.values() for row in node.multipliers)
            self.multipliers = {row["name"]: row["value"] for row in rows if "name" in row}
        else:
            cause = f"the status is {result.status}: the tables hold no solution, and no prices"
            warnings.warn(cause, stacklevel=3)

    def value(self, bus: int, name: str) -> float:
        node = self.nodes[bus]
        try:
            return float(self.result.nodes[node].variables[name])
        except KeyError:
            raise Error(f"the result has no `{name}` at {node}; it is of another cluster") from None

    def multiplier(self, name: str) -> float:
        return float(self.multipliers.get(name, math.nan))

    def voltage(self, bus: int) -> complex:
        return cmath.rect(self.value(bus, f"v{bus}"), self.value(bus, f"t{bus}"))

    def bus(self, n: int) -> Cells:
        if n not in self.case.buses:
            return {"in_service": False}
        return {
            "in_service": True,
            "node": self.nodes[n],
            "vm": self.value(n, f"v{n}"),
            "va": math.degrees(self.value(n, f"t{n}")),
            "price": self.multiplier(f"balance_p{n}") / self.case.base,
            "reactive_price": self.multiplier(f"balance_q{n}") / self.case.base,
        }

    def generator(self, k: int, unit: Generator) -> Cells:
        cells = {"bus": unit.bus, "in_service": False, "pg": 0.0, "qg": 0.0, "cost": 0.0}
        if k in self.case.generators:
            cells["in_service"] = True
            for kind in "pq":
                cells[f"{kind}g"] = power = self.value(unit.bus, f"{kind}g{k}") * self.case.base
                if (kind, k) in self.case.costs:
                    cells["cost"] += self.case.costs[kind, k].at(power)
        return cells

    def branch(self, k: int, line: Branch) -> Cells:
        cells: Cells = {"from_bus": line.from_bus, "to_bus": line.to_bus}
        if k not in self.case.branches:
            return cells | {"in_service": False} | dict.fromkeys(("pf", "qf", "pt", "qt"), 0.0)
        base, largest = self.case.base, 0.0
        for end, near, far, own, mutual in line.ends():
            current = own * self.voltage(near) + mutual * self.voltage(far)
            power = base * self.voltage(near) * current.conjugate()
            cells |= {f"p{end}": power.real, f"q{end}": power.imag}
            largest = max(largest, abs(power))
        if line.is_rated():
            # The rows limit the square of the power, in per unit.
            both = self.multiplier(f"rating_f{k}") + self.multiplier(f"rating_t{k}")
            cells |= {"loading": largest / line.rate_a, "price": both * 2 * line.rate_a / base**2}
        return cells | {"in_service": True}

    def tables(self) -> Tables:
        buses = {n: self.bus(n) for n in self.case.all_buses}
        generators = {k: self.generator(k, unit) for k, unit in self.case.all_generators.items()}
        branches = {k: self.branch(k, line) for k, line in self.case.all_branches.items()}
        return Tables(
            frame("bus", buses, BUS_COLUMNS),
            frame("generator", generators, GENERATOR_COLUMNS),
            frame("branch", branches, BRANCH_COLUMNS),
        )


def frame(index: str, rows: dict[int, Cells], columns: tuple[str, ...]) -> Any:  # noqa: ANN401
    pandas = extra("pandas")
    return pandas.DataFrame(list(rows.values()), pandas.Index(list(rows), name=index), columns)
