"""Solve one constrained nonconvex problem across machines that do not share data."""

from ._errors import Error, InputWarning
from ._result import NodeResult, Result
from ._solve import solve
from .grid import power_flow

__all__ = ["Error", "InputWarning", "NodeResult", "Result", "power_flow", "solve"]
