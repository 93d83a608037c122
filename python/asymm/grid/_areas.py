"""Which node owns each bus, and which nodes are neighbours."""

from itertools import pairwise
from numbers import Integral

from ._case import Case
from ._matpower import extra


def owners(case: Case, count: int | None) -> dict[int, int]:
    """Each bus's area: the file's own, or one of `count` that few branches join."""
    if count is None:
        return {n: int(bus.area) for n, bus in case.buses.items()}
    if (
        isinstance(count, bool)
        or not isinstance(count, Integral)
        or not 0 < count <= len(case.buses)
    ):
        raise case.source.error(
            f"areas is {count!r}; give a whole number from 1 to {len(case.buses)}, the buses in "
            "service, or leave it out for the file's own areas"
        )
    split = extra("networkx").community.greedy_modularity_communities
    parts = split(case.graph(), cutoff=count, best_n=count)
    # Without any branch, each bus comes back as a part of its own.
    return {bus: k % int(count) + 1 for k, part in enumerate(parts) for bus in part}


def edges(case: Case, owner: dict[int, int]) -> list[tuple[int, int]]:
    networkx = extra("networkx")
    graph = networkx.Graph()
    graph.add_nodes_from(sorted(set(owner.values())))
    graph.add_edges_from((owner[b.from_bus], owner[b.to_bus]) for b in case.branches.values())
    # A cluster must be connected, so islands get edges that share nothing.
    graph.add_edges_from(pairwise([min(part) for part in networkx.connected_components(graph)]))
    return sorted((min(a, b), max(a, b)) for a, b in graph.edges if a != b)
