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
ROWS = ("range", "floor", "free", "goal")


def pack(field):
    if isinstance(field, str):
        return pack(len(field)) + field.encode()
    return struct.pack("=d" if isinstance(field, float) else "=i", field)


def encode(line, binary):
    key, *numbers = line
    if not binary:
        return f"{key}{' '.join(map(str, numbers))}\n".encode()
    return key.strip().encode() + b"".join(map(pack, numbers))


def content(binary=False, header=HEADER, body=BODY):
    top = "".join(f" {line}\n" for line in header)
    return f"{'b' if binary else 'g'}3 1 1 0\n{top}".encode() + b"".join(
        encode(line, binary) for line in body
    )


def prefix(text):
    """The lines of an expression such as "+ ^ v0 2 1", which is v0^2 + 1."""
    codes = {"+": 0, "-": 1, "*": 2, "^": 5, "sqrt": 39, "sin": 41, "log": 43, "cos": 46}
    codes |= {"/": 3, "abs": 15, "tanh": 37, "exp": 44, "logistic": 79, "signpow": 80}

    def line(word):
        if word in codes:
            return ("o", codes[word])
        return ("v", int(word[1:])) if word[0] == "v" else ("n", float(word))

    return [line(word) for word in text.split()]


def small(objective, constraint="+ v0 v1", defined=(), lower=-9.0, binary=False):
    """Minimizes over v0, v1 >= lower from 0, with constraint >= 0. `defined` are v2, v3, ..."""
    header = ["2 1 1 0 0", "1 1", "0 0", "2 2 2", "0 0 0 1", "0 0 0 0 0", "2 2", "0 0"]
    body = []
    for number, text in enumerate(defined, 2):
        body += [("V", number, 0, 0), *prefix(text)]
    body += [("C", 0), *prefix(constraint), ("O", 0, 0), *prefix(objective)]
    body += [("r",), ("2 ", 0.0), ("b",), ("2 ", lower), ("2 ", lower), ("k", 1), ("", 1)]
    for key in "JG":
        body += [(key, 0, 2), ("", 0, 0.0), ("", 1, 0.0)]
    return content(binary, [*header, f"{len(defined)} 0 0 0 0"], body)


def write(folder, data=None, columns=tuple(ANSWER), stem="model", rows=ROWS):
    (folder / f"{stem}.nl").write_bytes(content() if data is None else data)
    (folder / f"{stem}.col").write_text("".join(f"{name}\n" for name in columns))
    (folder / f"{stem}.row").write_text("".join(f"{name}\n" for name in rows))
    return {"nl": f"{stem}.nl"}
