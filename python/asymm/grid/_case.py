"""A checked case: its parts in the file's units, which of them are in service, and its islands."""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from ._matpower import Row, Source, extra

REFERENCE, ISOLATED = 3, 4  # kinds of bus
PIECEWISE, POLYNOMIAL = 1, 2  # models of cost
FULL_TURN = 360  # an angle limit this wide is none
# Points that were rounded for printing may bend a straight cost by this share of its size.
CONVEXITY_SLACK = 1e-5


class Bus(NamedTuple):
    number: int
    kind: float
    pd: float
    qd: float
    gs: float
    bs: float
    area: float
    vm: float
    va: float
    base_kv: float
    zone: float
    vmax: float
    vmin: float


class Generator(NamedTuple):
    bus: int
    pg: float
    qg: float
    qmax: float
    qmin: float
    vg: float
    mbase: float
    status: float
    pmax: float
    pmin: float
    pc1: float
    pc2: float
    qc1min: float
    qc1max: float
    qc2min: float
    qc2max: float


class Branch(NamedTuple):
    from_bus: int
    to_bus: int
    r: float
    x: float
    b: float
    rate_a: float
    rate_b: float
    rate_c: float
    tap: float
    shift: float
    status: float
    angmin: float
    angmax: float

    def ends(self) -> list[tuple[str, int, int, complex, complex]]:
        """Each end's letter, near and far bus, and own and mutual admittance.

        The power that enters there is V_near * conj(own * V_near + mutual * V_far).
        """
        series = 1 / complex(self.r, self.x)
        turns = cmath.rect(self.tap or 1, math.radians(self.shift))
        shunted = series + 0.5j * self.b
        a, b = self.from_bus, self.to_bus
        return [
            ("f", a, b, shunted / abs(turns) ** 2, -series / turns.conjugate()),
            ("t", b, a, shunted, -series / turns),
        ]

    def is_rated(self) -> bool:
        return 0 < self.rate_a < math.inf

    def angle_limits(self) -> tuple[float, float]:
        if self.angmin == self.angmax == 0:
            return -math.inf, math.inf
        return (
            self.angmin if self.angmin > -FULL_TURN else -math.inf,
            self.angmax if self.angmax < FULL_TURN else math.inf,
        )


@dataclass
class Cost:
    """The largest of some polynomials, each with its constant first: one, or a line a segment."""

    pieces: list[Row]

    def at(self, power: float) -> float:
        return max(sum(c * power**n for n, c in enumerate(piece)) for piece in self.pieces)


# The columns that may be infinite, and the sign with which that means no limit.
UNLIMITED = {"qmax": 1, "pmax": 1, "vmax": 1, "angmax": 1, "qmin": -1, "pmin": -1, "angmin": -1}
UNLIMITED |= {"rate_a": 1, "rate_b": 1, "rate_c": 1}
BUS_NUMBERS = "number", "bus", "from_bus", "to_bus"


class Case:
    """Buses go by their numbers; generators and branches by their rows, counted from 1.

    `buses`, `generators` and `branches` hold what is in service, and `all_buses` and so on, all.
    """

    def __init__(self, source: Source) -> None:
        self.source, self.base = source, source.base
        self.all_buses: dict[int, Bus] = {}
        for k, bus in self.parts("bus", Bus).items():
            self.add_bus(k, bus)
        self.all_generators: dict[int, Generator] = self.parts("gen", Generator)
        self.all_branches: dict[int, Branch] = self.parts("branch", Branch)
        self.keep({n for n, bus in self.all_buses.items() if bus.kind != ISOLATED})
        self.references: dict[int, float] = {}  # the angles that are held, in degrees
        self.start_angles: dict[int, float] = {}
        for island in extra("networkx").connected_components(self.graph()):
            self.add_island(island)
        self.keep(set(self.start_angles))
        if not self.buses:
            raise source.error("no generator is in service; set a status in mpc.gen to 1")
        self.check()
        self.costs = self.read_costs()

    def require(self, holds: bool, table: str, row: int, cause: str) -> None:
        if not holds:
            raise self.source.row_error(table, row - 1, cause)

    def parts(self, table: str, kind: type[Bus | Generator | Branch]) -> dict[int, Any]:
        parts = {}
        for k, row in enumerate(self.source.tables[table], 1):
            cells: dict[str, Any] = dict(zip(kind._fields, row, strict=False))
            for name, value in cells.items():
                if math.isinf(value) and not value * UNLIMITED.get(name, 0) > 0:
                    self.require(False, table, k, f"has {value} for {name.upper()}; give a number")
                if name in BUS_NUMBERS:
                    is_known = value in self.all_buses or table == "bus"
                    self.require(is_known, table, k, f"names bus {value:.15g}; add it to mpc.bus")
                    is_whole = value >= 0 and value.is_integer()
                    self.require(is_whole, table, k, "needs a whole bus number, not below 0")
                    cells[name] = int(value)
            parts[k] = kind(**cells)
        return parts

    def add_bus(self, k: int, bus: Bus) -> None:
        self.require(bus.number not in self.all_buses, "bus", k, f"repeats bus {bus.number}")
        self.require(bus.kind in (1, 2, 3, 4), "bus", k, f"has type {bus.kind:g}; give 1 to 4")
        is_whole = bus.area.is_integer() and bus.area >= 0
        self.require(is_whole, "bus", k, "needs a whole area number, not below 0")
        is_sound = bus.kind == ISOLATED or (bus.vmin <= bus.vmax and bus.vmax > 0)
        self.require(is_sound, "bus", k, "needs a VMAX above 0 and not below VMIN")
        self.all_buses[bus.number] = bus

    def keep(self, live: set[int]) -> None:
        self.buses = {n: bus for n, bus in self.all_buses.items() if n in live}
        self.generators = {
            k: unit
            for k, unit in self.all_generators.items()
            if unit.status > 0 and unit.bus in live
        }
        self.branches = {
            k: line
            for k, line in self.all_branches.items()
            if line.status > 0 and line.from_bus in live and line.to_bus in live
        }

    def graph(self) -> Any:  # noqa: ANN401
        graph = extra("networkx").Graph()
        graph.add_edges_from((line.from_bus, line.to_bus) for line in self.branches.values())
        graph.add_nodes_from(self.buses)
        return graph

    def add_island(self, island: set[int]) -> None:
        buses = [self.buses[n] for n in sorted(island)]
        units = [unit for unit in self.generators.values() if unit.bus in island]
        if not units:
            for bus in buses:
                if bus.pd or bus.qd:
                    raise self.source.row_error(
                        "bus",
                        list(self.all_buses).index(bus.number),
                        f"puts demand at bus {bus.number}, which no generator in service reaches; "
                        "connect it, or give it type 4 to leave it out",
                    )
            return
        held = [bus for bus in buses if bus.kind == REFERENCE]
        held = held or [self.buses[max(units, key=lambda unit: unit.pmax).bus]]
        self.references |= {bus.number: bus.va for bus in held}
        self.start_angles |= dict.fromkeys(island, held[0].va)

    def check(self) -> None:
        for k, unit in self.generators.items():
            self.require(unit.pmin <= unit.pmax, "gen", k, "has PMIN above PMAX")
            self.require(unit.qmin <= unit.qmax, "gen", k, "has QMIN above QMAX")
        for k, line in self.branches.items():
            self.require(line.from_bus != line.to_bus, "branch", k, "joins a bus to itself")
            cause = "has no impedance, which is not handled; merge its buses, or give it a small X"
            self.require(bool(line.r or line.x), "branch", k, cause)
            self.require(line.rate_a >= 0, "branch", k, "has a negative RATE_A; 0 means no limit")
            self.require(line.angmin <= line.angmax, "branch", k, "has ANGMIN above ANGMAX")
        for k, (_, _, status, *_) in enumerate(self.source.tables.get("dcline", []), 1):
            cause = "is in service, and DC lines are not handled; put a generator at each end"
            self.require(status <= 0, "dcline", k, cause)

    def read_costs(self) -> dict[tuple[str, int], Cost]:
        """By `p` or `q`, and generator. A second block of rows prices reactive power."""
        rows, count = len(self.source.tables["gencost"]), len(self.all_generators)
        if rows not in (count, 2 * count):
            raise self.source.error(
                f"mpc.gencost has {rows} rows for {count} generators; give each one row, or two",
                next(iter(self.source.offsets.get("gencost", [])), None),
            )
        kinds = enumerate("pq"[: rows // count])
        return {(kind, k): self.cost(n * count + k) for n, kind in kinds for k in self.generators}

    def cost(self, k: int) -> Cost:
        model, _, _, count, *data = self.source.tables["gencost"][k - 1]
        cause = f"has model {model:g}; give 1 (piecewise linear) or 2 (polynomial)"
        self.require(model in (PIECEWISE, POLYNOMIAL), "gencost", k, cause)
        size = 2 * count if model == PIECEWISE else count
        cause = f"has {len(data)} numbers after an NCOST of {count:g}; correct either"
        self.require(count.is_integer() and 0 <= size <= len(data), "gencost", k, cause)
        data = data[: int(size)]
        self.require(all(map(math.isfinite, data)), "gencost", k, "has an infinite number")
        if model == POLYNOMIAL:
            return Cost([data[::-1]])
        points = list(zip(data[::2], data[1::2], strict=True))
        rises = len(points) > 1 and all(a[0] < b[0] for a, b in pairwise(points))
        self.require(rises, "gencost", k, "needs two or more points, in rising order of power")
        slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)]
        cost = Cost([[y - slope * x, slope] for (x, y), slope in zip(points, slopes, strict=False)])
        slack = CONVEXITY_SLACK * max(abs(y) for _, y in points)
        cause = "is a piecewise-linear cost that is not convex, which is not handled; "
        cause += "make its slopes rise, or fit a polynomial"
        self.require(all(cost.at(x) <= y + slack for x, y in points), "gencost", k, cause)
        return cost
