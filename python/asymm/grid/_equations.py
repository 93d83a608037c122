"""The polar AC equations of each area, as text, in per unit and radians."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from ._case import Branch, Bus, Case, Cost, Generator


@dataclass
class Area:
    variables: dict[str, dict[str, Any]] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    let: dict[str, str] = field(default_factory=dict)
    costs: list[str] = field(default_factory=list)
    rows: dict[str, tuple[float, str, float]] = field(default_factory=dict)  # low <= text <= high

    def problem(self) -> dict[str, Any]:
        sections = {
            "variables": self.variables,
            "parameters": self.parameters,
            "let": self.let,
            "minimize": " + ".join(self.costs) or "0",
            "subject_to": [{name: comparison(*row)} for name, row in self.rows.items()],
        }
        return {key: section for key, section in sections.items() if section}


def comparison(low: float, text: str, high: float) -> str:
    if low == high:
        return f"{text} == {high}"
    if high == math.inf:
        return f"{text} >= {low}"
    return f"{text} <= {high}" if low == -math.inf else f"{low} <= {text} <= {high}"


def variable(start: float, lower: float, upper: float, is_private: bool) -> dict[str, Any]:
    spec: dict[str, Any] = {"start": min(max(start, lower), upper)}
    spec |= {key: x for key, x in (("lower", lower), ("upper", upper)) if math.isfinite(x)}
    return spec | ({"private": True} if is_private else {})


class Equations:
    """An area holds its own buses, and a copy of the voltage at the far end of each tie."""

    def __init__(self, case: Case, owner: dict[int, int]) -> None:
        self.case, self.owner = case, owner
        self.areas = {k: Area() for k in sorted(set(owner.values()))}
        pairs = [(line.from_bus, line.to_bus) for line in case.branches.values()]
        self.border = {bus for a, b in pairs if owner[a] != owner[b] for bus in (a, b)}
        self.outflows: dict[tuple[str, int], list[str]] = defaultdict(list)
        for k, line in case.branches.items():
            self.add_branch(k, line)
        for k, unit in case.generators.items():
            self.add_generator(k, unit)
            self.add_capability(k, unit)
        for bus in case.buses.values():
            self.add_balance(bus)

    def area(self, bus: int) -> Area:
        return self.areas[self.owner[bus]]

    def add_voltage(self, area: Area, n: int) -> None:
        if f"v{n}" not in area.variables:
            bus, is_private = self.case.buses[n], n not in self.border
            angle = math.radians(self.case.start_angles[n])
            area.variables[f"t{n}"] = variable(angle, -math.inf, math.inf, is_private)
            area.variables[f"v{n}"] = variable(1, max(bus.vmin, 0), bus.vmax, is_private)

    def add_branch(self, k: int, line: Branch) -> None:
        for end, near, far, own, mutual in line.ends():
            area, p, q = self.area(near), f"p{end}{k}", f"q{end}{k}"
            self.add_voltage(area, near)
            self.add_voltage(area, far)
            cos, sin = (f"v{near}*v{far}*{wave}(t{near} - t{far})" for wave in ("cos", "sin"))
            area.let[p] = f"{own.real}*v{near}**2 + {mutual.real}*{cos} + {mutual.imag}*{sin}"
            area.let[q] = f"{-own.imag}*v{near}**2 + {mutual.real}*{sin} + {-mutual.imag}*{cos}"
            self.outflows["p", near].append(p)
            self.outflows["q", near].append(q)
            if line.is_rated():
                limit = (line.rate_a / self.case.base) ** 2
                area.rows[f"rating_{end}{k}"] = -math.inf, f"{p}**2 + {q}**2", limit
        low, high = map(math.radians, line.angle_limits())
        if math.isfinite(low) or math.isfinite(high):
            difference = f"t{line.from_bus} - t{line.to_bus}"
            self.area(line.from_bus).rows[f"angle{k}"] = low, difference, high

    def add_generator(self, k: int, unit: Generator) -> None:
        area, base = self.area(unit.bus), self.case.base
        for kind, low, high in ("p", unit.pmin, unit.pmax), ("q", unit.qmin, unit.qmax):
            name, lower, upper = f"{kind}g{k}", low / base, high / base
            start = (lower + upper) / 2 if math.isfinite(upper - lower) else 0
            area.variables[name] = variable(start, lower, upper, True)
            self.outflows[kind, unit.bus].append(f"-{name}")
            if (kind, k) in self.case.costs:
                area.costs.append(self.cost(self.case.costs[kind, k], name))

    def cost(self, cost: Cost, power: str) -> str:
        def term(n: int, coefficient: float) -> str:
            factor = "" if n == 0 else f"*{power}" if n == 1 else f"*{power}**{n}"
            return f"{coefficient * self.case.base**n}{factor}"

        pieces = [
            " + ".join(term(n, c) for n, c in enumerate(piece) if c) or "0" for piece in cost.pieces
        ]
        return pieces[0] if len(pieces) == 1 else f"max([{', '.join(pieces)}])"

    def add_capability(self, k: int, unit: Generator) -> None:
        """What ties reactive to real power: a load's power factor, and a capability curve."""
        rows, base = self.area(unit.bus).rows, self.case.base
        if unit.pmin < 0 == unit.pmax and (unit.qmin == 0) != (unit.qmax == 0):
            ratio = (unit.qmin or unit.qmax) / unit.pmin
            if math.isfinite(ratio):
                rows[f"power_factor{k}"] = 0, f"qg{k} - {ratio}*pg{k}", 0
        if unit.pc1 != unit.pc2:
            sides = ("max", unit.qc1max, unit.qc2max), ("min", unit.qc1min, unit.qc2min)
            for side, first, second in sides:
                slope = (second - first) / (unit.pc2 - unit.pc1)
                limit = (first - slope * unit.pc1) / base
                low, high = (-math.inf, limit) if side == "max" else (limit, math.inf)
                rows[f"capability_{side}{k}"] = low, f"qg{k} - {slope}*pg{k}", high

    def add_balance(self, bus: Bus) -> None:
        n, area, base = bus.number, self.area(bus.number), self.case.base
        self.add_voltage(area, n)
        for kind, demand, shunt in ("p", bus.pd, bus.gs), ("q", bus.qd, -bus.bs):
            # Demand is a parameter, in MW or MVAr, so that `set` can change it.
            area.parameters[f"{kind}d{n}"] = demand
            terms = [*self.outflows[kind, n], f"{shunt / base}*v{n}**2", f"{kind}d{n}/{base}"]
            area.rows[f"balance_{kind}{n}"] = 0, " + ".join(terms), 0
        if n in self.case.references:
            angle = math.radians(self.case.references[n])
            area.rows[f"reference{n}"] = angle, f"t{n}", angle
