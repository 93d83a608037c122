"""Reads what `asymmctl --msgpack` prints.

The msgpack package would make a Python object of every number. Here a vector or matrix of numbers
becomes a NumPy array in one step.
"""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

FLOAT64 = 0xCB
FIRST_MAP, FIRST_LIST, FIRST_TEXT, FIRST_NEGATIVE = 0x80, 0x90, 0xA0, 0xE0
CONSTANTS = {0xC0: None, 0xC2: False, 0xC3: True}
NUMBERS = dict(zip(range(0xCA, 0xD4), "fdBHIQbhiq", strict=True))
TEXTS = {0xD9: "B", 0xDA: "H", 0xDB: "I"}
LISTS = {0xDC: "H", 0xDD: "I"}
MAPS = {0xDE: "H", 0xDF: "I"}


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0

    def unpack(self, code: str) -> Any:  # noqa: ANN401
        (value,) = struct.unpack_from(">" + code, self.data, self.at)
        self.at += struct.calcsize(code)
        return value

    def value(self) -> Any:  # noqa: ANN401
        tag = self.data[self.at]
        self.at += 1
        if tag < FIRST_MAP or tag >= FIRST_NEGATIVE:
            return tag if tag < FIRST_MAP else tag - 256
        if tag in NUMBERS:
            return self.unpack(NUMBERS[tag])
        if tag in CONSTANTS:
            return CONSTANTS[tag]
        if tag < FIRST_LIST or tag in MAPS:
            count = self.unpack(MAPS[tag]) if tag in MAPS else tag - FIRST_MAP
            return {self.value(): self.value() for _ in range(count)}
        if tag < FIRST_TEXT or tag in LISTS:
            count = self.unpack(LISTS[tag]) if tag in LISTS else tag - FIRST_LIST
            array = self.array(count) if count else None
            return [self.value() for _ in range(count)] if array is None else array
        size = self.unpack(TEXTS[tag]) if tag in TEXTS else tag - FIRST_TEXT
        self.at += size
        return self.data[self.at - size : self.at].decode(errors="replace")

    def array(self, count: int) -> NDArray[Any] | None:
        """The next items as one array, if all are doubles, small counts, or equal rows of such."""
        start = self.at
        tag = self.unpack("B")
        is_matrix = FIRST_LIST < tag < FIRST_TEXT or tag in LISTS
        columns = 1 if not is_matrix else self.unpack(LISTS[tag]) if tag in LISTS else tag % 16
        head = self.at - start if is_matrix else 0
        self.at = start
        if columns == 0:
            return None
        is_double = self.data[start + head] == FLOAT64
        row = head + columns * (9 if is_double else 1)
        if start + count * row > len(self.data):
            return None
        rows = np.frombuffer(self.data, np.uint8, count * row, start).reshape(count, row)
        tags = rows[:, head :: 9 if is_double else 1]
        is_even = (tags == FLOAT64 if is_double else tags < FIRST_MAP).all()
        if not is_even or (rows[:, :head] != rows[0, :head]).any():
            return None
        self.at += count * row
        values = (
            np.ndarray(tags.shape, ">f8", self.data, start + head + 1, (row, 9)).astype(float)
            if is_double
            else tags.astype(int)
        )
        return values if is_matrix else values.reshape(count)


def decode(data: bytes) -> dict[str, Any]:
    """The one map that `data` holds."""
    record: dict[str, Any] = _Reader(data).value()
    return record
