"""Solve one constrained nonconvex problem across machines that do not share data."""

from ._cluster import save
from ._errors import Error, InputWarning
from ._network import Network, connect, start
from ._result import NodeResult, Result
from ._solve import solve
from .grid import power_flow

__all__ = [
    "Error",
    "InputWarning",
    "Network",
    "NodeResult",
    "Result",
    "connect",
    "power_flow",
    "save",
    "solve",
    "start",
]
