"""The result of a solve: the fields of the JSON as attributes, with arrays for lists of numbers."""

import collections
import functools
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _views
from ._errors import Error

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Array: TypeAlias = NDArray[np.float64]


class _Fields:
    status: str
    reason: str | None
    method: str
    objective: float
    violation: float
    disagreement: float
    stationarity: float
    cycles: int
    wakeups: int
    messages: int
    bytes: int
    seconds: float
    totals: dict[str, dict[str, Any]]

    def __init__(self, fields: dict[str, Any]) -> None:
        self.__dict__.update({"reason": None, "totals": {}, **fields})

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401 (later releases add fields)
        known = ", ".join(key for key in self.__dict__ if not key.startswith("_"))
        raise AttributeError(f"this result has no `{name}`; its fields are {known}")

    @property
    def converged(self) -> bool:
        """Whether `status` is `converged`."""
        return self.status == "converged"


class NodeResult(_Fields):
    """One node's part of a result. `variables` has its private ones too."""

    node: str
    variables: dict[str, Array]
    multipliers: list[dict[str, Any]]
    standard_errors: dict[str, Array]  # these two only at a node that asks, with NaN for null
    covariance: dict[str, Array]

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__({"variables": {}, "multipliers": [], **fields})
        for key in self.__dict__.keys() & {"variables", "standard_errors", "covariance"}:
            arrays = {name: np.asarray(v, float) for name, v in self.__dict__[key].items()}
            self.__dict__[key] = arrays

    def __repr__(self) -> str:
        return f"<NodeResult {self.node}: {self.status}, variables {', '.join(self.variables)}>"


class Result(_Fields):
    """The network's result. Look at `status` first; unless it is `converged`, `reason` says why."""

    nodes: dict[str, NodeResult]
    constraints: list[dict[str, Any]]
    bounds: list[dict[str, Any]]

    def __init__(self, fields: dict[str, Any], trace: bytes | None = None) -> None:
        super().__init__({"constraints": [], "bounds": [], **fields})
        nodes = fields["nodes"] if "nodes" in fields else {fields["node"]: fields}
        self.nodes = {name: NodeResult({"node": name, **node}) for name, node in nodes.items()}
        self._trace = trace

    @functools.cached_property
    def prices(self) -> dict[str, Array]:
        """The price of each total and named constraint.

        Where different ones have the same name, a constraint's key is `NODE.NAME`.
        """
        prices = {name: np.asarray(total["price"], float) for name, total in self.totals.items()}
        uses = collections.Counter([*prices, *(entry["name"] for entry in self.constraints)])
        for entry in self.constraints:
            name = entry["name"]
            price = entry["price"]
            key = name if uses[name] == 1 else f"{entry['node']}.{name}"
            # The comparisons of a chain may differ in shape.
            prices[key] = np.asarray(
                np.broadcast_arrays(*price) if isinstance(price, list) else price, float
            )
        return prices

    @property
    def history(self) -> dict[str, Array]:
        """By `cycle`, the largest `violation`, `disagreement` and `stationarity` at any node."""
        if self._trace is None:
            raise Error("this result has no history; ask for it with history=True")
        return _views.history(self._trace)

    def to_frame(self) -> "DataFrame":
        """A pandas table with a row for each element: `node`, `variable`, `index` and `value`.

        `index` is None for a scalar, a number in a vector, and (row, column) in a matrix.
        """
        return _views.frame(self)

    def plot(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the residuals by cycle with Matplotlib, into `axes` or a new figure."""
        return _views.plot(self, axes)

    def __repr__(self) -> str:
        return _views.text(self)

    def _repr_html_(self) -> str:
        return _views.page(self)
