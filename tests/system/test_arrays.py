"""Arrays in .npy files, and results in MessagePack."""

import math
import struct
import subprocess

import msgpack
import pytest
from harness import BIN

CODES = {"f8": "d", "f4": "f", "i8": "q", "i2": "h", "i1": "b", "u4": "I", "b1": "?"}


def npy(values, shape, kind="<f8", by_column=False, version=1):
    header = repr({"descr": kind, "fortran_order": by_column, "shape": shape}).encode() + b"\n"
    length = struct.pack("<H" if version == 1 else "<I", len(header))
    order = kind[0].replace("|", "<")
    data = struct.pack(f"{order}{len(values)}{CODES.get(kind[1:], 'd')}", *values)
    return b"\x93NUMPY" + bytes([version, 0]) + length + header + data


def held(lab, content, shape):
    """A cluster whose variables are held at the file's values, directly and by a parameter."""
    (lab.folder / "c.npy").write_bytes(content)
    file = {"npy": "c.npy"}
    variables = {
        "x": {"shape": shape, "start": file, "lower": file, "upper": file},
        "npy": {"shape": shape, "lower": "c", "upper": "c"},
    }
    return lab.write(
        {"nodes": {"a": {"problem": {"variables": variables, "parameters": {"c": file}}}}}
    )


@pytest.mark.parametrize("command", ["sim", "run"])
@pytest.mark.parametrize(
    ("content", "shape", "expected"),
    [
        (npy([0.1 + 0.2, 5e-324], (2,)), 2, [0.1 + 0.2, 5e-324]),
        (npy([1 / 3], ()), None, 1 / 3),
        (npy(range(6), (2, 3), ">f8", True, 2), [2, 3], [[0, 2, 4], [1, 3, 5]]),
        (npy([1.5, -2], (2,), "<f4"), 2, [1.5, -2]),
        (npy([-(2**40), 3], (2,), "<i8"), 2, [-(2**40), 3]),
        (npy([-32768, 258], (2,), ">i2"), 2, [-32768, 258]),
        (npy([2**32 - 1], (1,), "<u4"), 1, [2**32 - 1]),
        (npy([True, False], (2,), "|b1"), 2, [1, 0]),
    ],
    ids=range(8),
)
def test_an_array_is_read_exactly(lab, command, content, shape, expected):
    code, result = lab.ctl(command, held(lab, content, shape))
    assert code == 0, result
    assert result["nodes"]["a"]["variables"] == {"x": expected, "npy": expected}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a .npy file"),
        (b"PK\x03\x04 an archive", "not a .npy file"),
        (npy([1, 2], (2,))[:30], "damaged"),
        (npy([1, 2], (-2,)), "damaged"),
        (npy([1, 2], (2,), version=9), "damaged"),
        (npy([1], (2,)), "promises 16 bytes"),
        (npy([1, 2, 3], (2,)), "there are 24"),
        (npy([1, 2], (2**32, 2**32)), "limit"),
        (npy([1, 2], (1, 1, 2)), "two axes"),
        (npy([1, 2], (2,), "|O"), "astype"),
        (npy([1, math.nan], (1, 2)), "[0, 1] is NaN"),
    ],
    ids=range(11),
)
def test_a_bad_file_is_refused(lab, content, words):
    code, answer = lab.ctl("check", held(lab, content, 2))
    assert code == 2
    assert all(part in answer["error"] for part in ("cluster.yaml:", "c.npy: ", words))


def test_split_copies_an_array_once_and_a_trace_spares_it(lab):
    cluster = held(lab, npy([1, 2], (2,)), 2)
    assert lab.ctl("sim", cluster, "--trace", "c.npy")[0] == 2
    assert lab.ctl("split", cluster, "--out", "net")[0] == 0
    (lab.folder / "c.npy").unlink()
    assert len(list(lab.folder.glob("net/a/*.npy"))) == 1
    assert lab.ctl("check", "net/a/node.yaml")[0] == 0


def test_msgpack_holds_what_json_does(lab):
    def ask(*arguments):
        command = [BIN / "asymmctl", *arguments, "--msgpack"]
        return msgpack.unpackb(subprocess.run(command, capture_output=True, check=False).stdout)

    cluster = held(lab, npy([1 / 3, 2], (2,)), 2)
    assert ask("check", cluster) == lab.ctl("check", cluster)[1]
    assert ask("sim", cluster)["nodes"]["a"]["variables"]["x"] == [1 / 3, 2]
    assert "--sede" in ask("sim", "--sede")["error"]
