#!/usr/bin/env python3
"""Checks that includes point one way, and that no object files call each other in a cycle.

usage: .ci/structure.py [TREE]

TREE, the current folder by default, must have been built in place.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

# A folder includes only itself and those before it.
ORDER = [
    "lib/base",
    "lib/model",
    "lib/linalg",
    "lib/kkt",
    "lib/net",
    "lib/slice",
    "lib/agree",
    "lib/asymm",
    "lib/joint",
    "lib/node",
    "lib/sim",
    "lib/api",
    "daemon/common",
    "daemon/load/yaml",
    "daemon/load/csv",
    "daemon/load/plugin",
    "daemon/load/nl",
    "daemon/load/problem",
    "daemon/load",
    "daemon/split",
    "daemon/report",
    "daemon/server",
    "daemon/ctl",
]
# Folders that come earlier, and are out of bounds all the same.
BARRED = {
    "lib/net": {"lib/model", "lib/linalg", "lib/kkt"},  # it carries payloads unread
    "lib/joint": {"lib/asymm"},  # a method never sees another
}
# The installed header includes nothing of the project, and belongs to the library's interface.
PUBLIC_HEADER, PUBLIC_FOLDER = Path("lib/asymm.h"), "lib/api"
ROOTS = ["lib", "daemon"]
INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]')

# For each source, the sources that it needs, each with one symbol that shows why.
Graph = dict[Path, dict[Path, str]]


def sources(tree: Path, pattern: str) -> list[Path]:
    return sorted(path.relative_to(tree) for root in ROOTS for path in (tree / root).rglob(pattern))


def folder_of(path: Path) -> str:
    return PUBLIC_FOLDER if path == PUBLIC_HEADER else str(path.parent)


def includes_of(tree: Path, source: Path) -> Iterator[tuple[int, Path]]:
    """The project's own headers, found as the compiler would, each with its line."""
    for number, line in enumerate((tree / source).read_text().splitlines(), 1):
        if match := INCLUDE.match(line):
            places = (tree / folder / match[1] for folder in [str(source.parent), *ROOTS, "tests"])
            if header := next((place for place in places if place.is_file()), None):
                yield number, header.resolve().relative_to(tree)


def check_includes(tree: Path) -> Iterator[str]:
    files = sources(tree, "*.[ch]")
    for folder in sorted({folder_of(file) for file in files} - set(ORDER)):
        yield f"{folder}: the folder has no place in the ORDER of .ci/structure.py"
    for file in files:
        folder = folder_of(file)
        if folder in ORDER:
            allowed = set(ORDER[: ORDER.index(folder) + 1]) - BARRED.get(folder, set())
            for line, header in includes_of(tree, file):
                if folder_of(header) not in allowed:
                    yield f"{file}:{line}: {folder} may not include {header}"


def object_of(tree: Path, source: Path) -> Path | None:
    """Libtool may keep it in .libs, and Automake may put a target's name before it."""
    folder = tree / source.parent
    patterns = [f"{prefix}{source.stem}.o" for prefix in ("", "*-", ".libs/", ".libs/*-")]
    found = [path for pattern in patterns for path in folder.glob(pattern)]
    return max(found, key=lambda path: path.stat().st_mtime, default=None)


def symbol_graph(objects: dict[Path, Path]) -> Graph:
    """`objects` gives the source of each object file."""
    listing = subprocess.check_output(["nm", "-APg", *objects], text=True)
    definers: dict[str, list[Path]] = {}
    uses = []
    for line in listing.splitlines():
        file, _, rest = line.partition(": ")
        symbol, kind = rest.split()[:2]
        if kind in "Uvw":
            uses.append((objects[Path(file)], symbol))
        else:
            definers.setdefault(symbol, []).append(objects[Path(file)])
    graph: Graph = {source: {} for source in objects.values()}
    for source, symbol in uses:
        # The two programs may each define a symbol of the same name.
        every = definers.get(symbol, [])
        for definer in [path for path in every if path.parent == source.parent] or every:
            graph[source].setdefault(definer, symbol)
    return graph


def reachable(graph: Graph, start: Path) -> set[Path]:
    found: set[Path] = set()
    pending = [start]
    while pending:
        new = graph[pending.pop()].keys() - found
        found |= new
        pending += new
    return found


def check_cycles(tree: Path) -> Iterator[str]:
    # Starting from the sources leaves out the objects of files that have since moved.
    objects = {path: source for source in sources(tree, "*.c") if (path := object_of(tree, source))}
    if not objects:
        yield f"{tree}: there are no object files; run make first"
        return
    graph = symbol_graph(objects)
    reach = {source: reachable(graph, source) for source in graph}
    cycles = {tuple(b for b in graph if b in reach[a] and a in reach[b]) for a in graph}
    for cycle in sorted(cycles - {()}):
        yield f"{len(cycle)} files form a cycle of symbols:" + "".join(
            f"\n  {user} uses {symbol} of {definer}"
            for user in cycle
            for definer, symbol in graph[user].items()
            if definer in cycle
        )


def main() -> int:
    tree = Path(sys.argv[1] if len(sys.argv) > 1 else ".").resolve()
    faults = [*check_includes(tree), *check_cycles(tree)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
