"""A dict as a cluster file, with the key that each line came from."""

import json
import numbers
import os
import re
from collections.abc import Mapping, Set
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error

Key = tuple[str | int, ...]

LARGEST_INLINE = 100  # numbers; more are quicker in a .npy file, and no one reads them
DEPTH_LIMIT = 24  # that of the programs; it also ends a dict that holds itself
ARRAY_KEYS = ("start", "lower", "upper", "scale", "alone")
PLAIN = re.compile(r"(?!(?i:null|true|false|yes|no|on|off)\Z)[A-Za-z_][A-Za-z0-9_]*")
UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")


def describe(key: Key, root: str = "cluster") -> str:
    """The key as the user would index the dict with it."""
    return root + "".join(f"[{part!r}]" for part in key)


def _quote(text: str) -> str:
    if PLAIN.fullmatch(text):
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", quoted)


def as_array(value: object) -> NDArray[Any]:
    """A masked element becomes NaN, which the programs refuse, rather than what the mask hides."""
    if hasattr(type(value), "filled"):
        return np.asarray(np.ma.filled(np.ma.asarray(value, float), np.nan))
    return np.asarray(value)


def spell(value: object, place: str, depth: int = 0) -> str:
    """A scalar, or nested lists of them, as one line of YAML. Doubles read back exactly."""
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, str | os.PathLike):
        return _quote(os.fspath(value))
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)).replace("inf", ".inf").replace("nan", ".nan")
    if depth < DEPTH_LIMIT and hasattr(value, "__array__"):
        return spell(as_array(value).tolist(), place, depth + 1)
    if depth < DEPTH_LIMIT and isinstance(value, list | tuple | range):
        return f"[{', '.join(spell(item, place, depth + 1) for item in value)}]"
    raise Error(
        f"{place}: a value of type {type(value).__name__} cannot stand here; "
        "use text, real numbers, lists, dicts or dense NumPy arrays"
    )


def numbers_of(value: object) -> NDArray[np.float64] | None:
    """The value as doubles, if it is an array of real numbers or an even list of them."""
    if not (hasattr(value, "__array__") or isinstance(value, list | tuple | range)):
        return None
    try:
        array = as_array(value)
    except (ValueError, TypeError):
        return None  # the programs will say which row is at fault
    return array.astype(float, copy=False) if array.dtype.kind in "biuf" else None


def _within_problem(key: Key) -> Key:
    if key[:1] == ("nodes",):
        key = key[2:]
    return key[1:] if key[:1] == ("problem",) else ()


def _takes_array(key: Key) -> bool:
    match _within_problem(key):
        case ("parameters", _):
            return True
        case ("variables", _, field):
            return field in ARRAY_KEYS
    return False


def _takes_path(key: Key) -> bool:
    match _within_problem(key):
        case ("nl" | "plugin",) | ("parameters", _, "csv" | "npy") | ("variables", _, _, "npy"):
            return True
    return False


class Document:
    """Writes the dict to `path`, and its large arrays to the folder `data`.

    A path in the dict starts from the working directory. With `is_portable` it is written relative
    to the file, and otherwise in full.
    """

    def __init__(
        self, cluster: Mapping[str, Any], path: Path, data: Path, is_portable: bool = False
    ) -> None:
        self.path = path
        self._data = data
        self._is_portable = is_portable
        self._lines: list[str] = []
        self._keys: list[Key] = []
        self._arrays: dict[int, tuple[object, Path]] = {}  # by id, which the object keeps unique
        for name, value in cluster.items():
            self._add(f"{_quote(str(name))}:", value, (name,))
        path.write_text("".join(self._lines) or "{}\n", encoding="utf-8")

    def _name(self, path: str | os.PathLike[str]) -> str:
        full = Path(path).absolute()
        if self._is_portable:
            return os.path.relpath(full.parent.resolve() / full.name, self.path.parent.resolve())
        return str(full)

    def _store(self, value: object) -> object:
        """What stands for an array in the file."""
        if id(value) not in self._arrays:
            array = numbers_of(value)
            if array is None:
                return value
            if 0 < array.size <= LARGEST_INLINE:
                return array
            self._data.mkdir(exist_ok=True)
            path = self._data / f"{len(self._arrays) + 1}.npy"
            np.save(path, array)
            self._arrays[id(value)] = value, path
        return {"npy": self._arrays[id(value)][1]}

    def _add(self, head: str, value: object, key: Key) -> None:
        if len(key) > DEPTH_LIMIT:
            raise Error(f"{describe(key[:4])}: it is nested too deep, or holds itself")
        if _takes_array(key):
            value = self._store(value)
        elif _takes_path(key) and isinstance(value, str | os.PathLike) and value != "":
            value = self._name(value)
        entries: list[tuple[str, Any, str | int]] = []
        # Sets first, since the edges of a NetworkX graph are a mapping too.
        if isinstance(value, list | tuple | range | Set):
            value = list(value)
            is_long = key[-1] in ("subject_to", "edges")
            if is_long or any(isinstance(item, Mapping) for item in value):
                entries = [("-", item, i) for i, item in enumerate(value)]
        elif isinstance(value, Mapping):
            entries = [(f"{_quote(str(name))}:", item, name) for name, item in value.items()]
        if not entries:
            head += " {}" if isinstance(value, Mapping) else " " + spell(value, describe(key))
        self._lines.append(f"{'  ' * (len(key) - 1)}{head}\n")
        self._keys.append(key)
        for item_head, item, name in entries:
            self._add(item_head, item, (*key, name))

    def _key_at(self, line: int) -> Key:
        key = self._keys[line - 1] if 0 < line <= len(self._keys) else ()
        return key[:-1] if key[-1:] == ("npy",) else key

    def translate(self, text: str) -> str:
        """A message of the programs, with keys of the dict in place of files and lines."""
        for _, path in self._arrays.values():
            text = text.replace(f"{path}: ", "")
        return re.sub(
            re.escape(str(self.path)) + r"(?::(\d+))?",
            lambda found: describe(self._key_at(int(found[1] or 0))),
            text,
        )
