"""A case as a cluster."""

import os
from collections.abc import Mapping
from typing import Any

from .._result import Result
from . import _areas, _matpower
from ._case import Case
from ._equations import Equations
from ._tables import Reading, Tables


class PowerFlow(dict[str, Any]):
    """A cluster with a node for each area of a grid. It may be edited like any dict.

    `owners` gives the name of the node of each bus in service.
    """

    def __init__(self, case: Case, areas: int | None) -> None:
        owner = _areas.owners(case, areas)
        self._case = case
        self._areas = Equations(case, owner).areas
        self.owners = {bus: f"area{owner[bus]}" for bus in case.buses}
        self["nodes"] = {f"area{k}": {"problem": area.problem()} for k, area in self._areas.items()}
        self["edges"] = [[f"area{a}", f"area{b}"] for a, b in _areas.edges(case, owner)]

    def tables(self, result: Result) -> Tables:
        """The voltages, dispatch, flows and prices in a result of this cluster."""
        return Reading(self._case, self.owners, result).tables()


def power_flow(
    file: str | os.PathLike[str] | Mapping[str, Any], areas: int | None = None
) -> PowerFlow:
    """The AC optimal power flow of a MATPOWER case, as a cluster for `solve` or `start`.

    `file` is the path of a `.m` file, or a dict of its fields as PYPOWER has them. The grid is cut
    into `areas` parts, or else along the file's own areas. What is not handled raises `Error`.
    """
    return PowerFlow(Case(_matpower.read(file)), areas)
