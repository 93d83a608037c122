"""Writes small .nl files, as text or binary, from one description."""

import struct
from pathlib import Path

CONF = Path(__file__).parents[2] / "conf"

# maximize -(d - 6)^2 - (b - 3)^2 - (c + 1)^2 - (e^2 - 1)^2, with the defined variable d = 2a, under
# 0 <= a + b <= 4 and c >= 1 and a row without ends. The start, e = -2, chooses the minimum e = -1.
# A line is its key letter, then numbers: an int is stored as one, and a float as a double.
HEADER = ["4 3 1 1 0", "0 1", "0 0", "0 4 0", "0 0 0 1", "0 0 0 0 0", "4 4", "0 0", "0 0 0 0 1"]
SQUARE = ("n", 2.0)
BODY = [
    *[("C", 0), ("n", 0.0), ("C", 1), ("n", 0.0), ("C", 2), ("n", 0.0)],
    *[("V", 4, 1, 4), ("", 0, 2.0), ("n", 0.0)],
    *[("O", 0, 1), ("o", 16), ("o", 54), ("", 4)],
    *[("o", 5), ("o", 0), ("v", 4), ("n", -6.0), SQUARE],
    *[("o", 5), ("o", 0), ("v", 1), ("n", -3.0), SQUARE],
    *[("o", 5), ("o", 0), ("v", 2), ("n", 1.0), SQUARE],
    *[("o", 5), ("o", 0), ("o", 5), ("v", 3), SQUARE, ("n", -1.0), SQUARE],
    *[("x", 1), ("", 3, -2.0)],
    *[("r",), ("0 ", 0.0, 4.0), ("2 ", 1.0), ("3",)],
    *[("b",), ("3",), ("3",), ("3",), ("3",)],
    *[("k", 3), ("", 1), ("", 2), ("", 3)],
    *[("J", 0, 2), ("", 0, 1.0), ("", 1, 1.0), ("J", 1, 1), ("", 2, 1.0)],
    *[("J", 2, 1), ("", 3, 1.0)],
    *[("G", 0, 4), ("", 0, 0.0), ("", 1, 0.0), ("", 2, 0.0), ("", 3, 0.0)],
]
ANSWER = {"a": 2.6, "b": 1.4, "c": 1.0, "e": -1.0}


def encode(line, binary):
    key, *numbers = line
    if not binary:
        return f"{key}{' '.join(map(str, numbers))}\n".encode()
    packed = [struct.pack("=d" if isinstance(n, float) else "=i", n) for n in numbers]
    return key.strip().encode() + b"".join(packed)


def content(binary=False, header=HEADER, body=BODY):
    top = "".join(f" {line}\n" for line in header)
    return f"{'b' if binary else 'g'}3 1 1 0\n{top}".encode() + b"".join(
        encode(line, binary) for line in body
    )


def write(folder, data=None, columns=tuple(ANSWER), stem="model"):
    (folder / f"{stem}.nl").write_bytes(content() if data is None else data)
    (folder / f"{stem}.col").write_text("".join(f"{name}\n" for name in columns))
    (folder / f"{stem}.row").write_text("range\nfloor\nfree\ngoal\n")
    return {"nl": f"{stem}.nl"}
