"""AC optimal power flow: a MATPOWER case as a cluster, and its result as tables."""

from ._cluster import PowerFlow, power_flow
from ._command import main
from ._tables import Tables

__all__ = ["PowerFlow", "Tables", "main", "power_flow"]
