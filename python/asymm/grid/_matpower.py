"""Reads the tables of a MATPOWER case, and remembers where each row stood."""

import importlib
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from .._errors import Error

Row = list[float]

# The fewest columns of each table. MATPOWER takes the later ones as 0 where they are left out.
COLUMNS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 4, "dcline": 3}
OPTIONAL_COLUMNS = {"gen": 6, "branch": 2}
REQUIRED = "baseMVA", "bus", "gen", "branch", "gencost"

# Fields that change the problem, so that passing over them would give a wrong answer.
UNHANDLED = {
    "A": "linear constraints of your own",
    "N": "costs of your own",
    "user_constraints": "nonlinear constraints of your own",
    "reserves": "reserves",
    "if": "interface limits",
    "softlims": "soft limits",
    "dcpol": "DC grids",
    "busdc": "DC grids",
    "dcbus": "DC grids",
    "storage": "storage units",
    "switch": "switches",
    "bus3p": "three-phase buses",
}

TEXT_OR_COMMENT = re.compile(
    r"""(?m)^[ \t]*%\{[ \t]*$(?s:.*?)^[ \t]*%\}|%.*|\.\.\..*\n|(?<![\w\])])'[^'\n]*'|"[^"\n]*\""""
)
ASSIGNMENT = re.compile(r"mpc\.(\w+)([\w.]*)\s*=\s*(\[[^\]]*\]|\{[^}]*\}|[^;\n]*)")
NO_STATEMENT = re.compile(r"(?:[\s;,]+|function\b.*|(?:end|return)\b)*")


def extra(name: str) -> ModuleType:
    """A library that only grids need."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise Error(f"grids need {error.name or name}: pip install 'asymm[grid]'") from error


@dataclass
class Source:
    """A case's tables as they were written."""

    name: str
    base: float = math.nan
    tables: dict[str, list[Row]] = field(default_factory=dict)
    text: str = ""
    offsets: dict[str, list[int]] = field(default_factory=dict)

    def error(self, cause: str, offset: int | None = None) -> Error:
        line = "" if offset is None else ":" + str(self.text.count("\n", 0, offset) + 1)
        return Error(f"{self.name}{line}: {cause}")

    def row_error(self, table: str, k: int, cause: str) -> Error:
        offset = self.offsets[table][k] if table in self.offsets else None
        return self.error(f"row {k + 1} of mpc.{table} {cause}", offset)

    def add(self, name: str, value: Any, offset: int | None = None) -> None:  # noqa: ANN401
        if name in UNHANDLED:
            cause = f"{UNHANDLED[name]} (mpc.{name}) are not handled"
            raise self.error(f"{cause}; remove the field to solve without them", offset)
        if name == "version" and str(value).strip("'\" ") != "2":
            raise self.error("only version 2 of the format is read; save it with savecase", offset)
        if name == "baseMVA":
            self.base = number(value)
            if not 0 < self.base < math.inf:
                raise self.error("mpc.baseMVA must be a positive number, such as 100", offset)
        if name in COLUMNS:
            self.tables[name] = [self.row(name, k, row, value[0]) for k, row in enumerate(value)]

    def row(self, table: str, k: int, cells: list[Any], first: list[Any]) -> Row:
        needed = COLUMNS[table] if table == "gencost" else max(COLUMNS[table], len(first))
        if len(cells) < needed or (table != "gencost" and len(cells) > len(first)):
            raise self.row_error(table, k, f"has {len(cells)} columns; give it {needed}")
        row = [number(cell) for cell in cells]
        for column, value in enumerate(row):
            if math.isnan(value):
                cause = f"has `{cells[column]}` in column {column + 1}; write a number"
                raise self.row_error(table, k, cause)
        return row + [0.0] * OPTIONAL_COLUMNS.get(table, 0)


def number(cell: Any) -> float:  # noqa: ANN401
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def read(case: str | os.PathLike[str] | Mapping[str, Any]) -> Source:
    source = from_fields(case) if isinstance(case, Mapping) else from_file(Path(case))
    for name in REQUIRED:
        if math.isnan(source.base) if name == "baseMVA" else name not in source.tables:
            needed = ", ".join(REQUIRED)
            raise source.error(f"there is no mpc.{name}; an optimal power flow needs {needed}")
    return source


def from_fields(fields: Mapping[str, Any]) -> Source:
    source = Source("the case")
    for name, given in fields.items():
        value = given.to_numpy() if hasattr(given, "to_numpy") else given
        try:
            source.add(name, [list(row) for row in value] if name in COLUMNS else value)
        except TypeError:
            raise source.error(f"mpc.{name} must be a table, with a row for each part") from None
    return source


def from_file(path: Path) -> Source:
    source = Source(str(path))
    if path.suffix.lower() in (".mat", ".raw", ".xlsx", ".json"):
        raise source.error(f"{path.suffix} files are not read; save it as a MATPOWER .m file")
    try:
        source.text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise source.error(f"cannot read it: {error.strerror}") from None
    code = TEXT_OR_COMMENT.sub(blank, source.text + "\n")
    at = 0
    while (at := skip(code, at)) < len(code):
        found = ASSIGNMENT.match(code, at)
        if not found or (found[1] in COLUMNS and not found[3].startswith("[")):
            raise source.error(
                "MATLAB code is not run, and only `mpc.NAME = VALUE` is read; load the case in "
                "MATPOWER and write it out with savecase (version 2)",
                at,
            )
        name, _, value = found.groups()
        if name in COLUMNS:
            value = table(source, name, value, found.start(3))
        if name not in UNHANDLED or value[1:-1].strip() or value[:1] != "[":
            source.add(name, value, at)
        at = found.end()
    return source


def skip(code: str, at: int) -> int:
    found = NO_STATEMENT.match(code, at)
    return found.end() if found else at


def blank(found: re.Match[str]) -> str:
    """Spaces for a comment, and a string without brackets. Offsets stay as in the file."""
    return re.sub(r"[^\w'\"]", " ", found[0]) if found[0][0] in "'\"" else " " * len(found[0])


def table(source: Source, name: str, brackets: str, offset: int) -> list[list[Any]]:
    # The library wants a row on each line and no commas, where MATLAB is freer.
    body = brackets[1:-1].replace(";", "\n").replace(",", " ")
    source.offsets[name] = [offset + 1 + row.start() for row in re.finditer(r"\S.*", body)]
    parse = extra("matpowercaseframes.reader").parse_file
    return list(parse(name, f"mpc.{name} = [\n{body}\n];"))
