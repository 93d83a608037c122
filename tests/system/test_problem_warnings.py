"""A problem that loads, but is unlikely to say what was meant."""

import pytest
from harness import until
from peer import Daemon

CLUSTER = """\
problem:
  variables: {x: {lower: 0, upper: .inf, private: true}, y: {}}
  minimize: (x - 5)^2 + (y - 5)^2
nodes:
  a:
    problem:
      %s
"""
ROWS = "subject_to:\n        - x <= 3\n         - y <= 2"
JOINED = "this row is indented too far"


def output(lab, own, *command):
    path = lab.folder / "cluster.yaml"
    path.write_text(CLUSTER % own)
    code, out, err = lab.text("asymmctl", *command, path)
    assert code == 0, err
    return out + err


@pytest.mark.parametrize("command", [["check"], ["sim"], ["run"], ["split", "--out", "net"]])
def test_each_command_warns_once(lab, command):
    own = "variables: {x: {}}\n      parameters: {c: [1,500, 2,250]}\n      " + ROWS
    text = output(lab, own, *command)
    assert text.count(":7: `x` of node `a` replaces the common variable") == 1
    assert text.count("loses its `lower` and `private`;") == 1
    assert text.count(":8: `1,500` is read as two numbers, and the list as 4") == 1
    assert text.count(f":11: {JOINED}") == 1


@pytest.mark.parametrize(
    ("own", "warns"),
    [
        ("variables: {x: {lower: -.inf, private: false}, y: {upper: 1}}", False),
        ("variables: {x: {lower: 1}}", True),
        ("parameters: {c: [100,200,300]}", False),
        ("parameters: {c: [100,200,\n        300,400]}", False),
        ("parameters: {c: [1,0, 0,1]}", False),
        ("parameters: {c: [1, 500, 2, 250]}", False),
        ("parameters: {c: [12,000]}", True),
        ("parameters: {c: [[900, -1,250.5]]}", True),
        ("subject_to:\n        - x\n          - y <= 2", False),
        ("subject_to:\n        - x <= 3\n          - y  # y <= 2", False),
        ("subject_to:\n        - '0 <= x\n          - y <= 2'", False),
        ("subject_to:\n        - cap: x <= 3\n            - y <= 2", True),
        (ROWS.replace("\n", "\r\n"), True),
    ],
)
def test_only_a_likely_slip_is_named(lab, own, warns):
    assert ("warning" in output(lab, own, "check")) == warns


def test_a_long_chain_is_not_folded_into_rows(lab):
    problem = {"variables": {"x": {}}, "subject_to": ["0 <= x" + " - 10*x" * 60 + " <= 1"]}
    for indent in range(7):
        problem["subject_to"].append("0" * indent + problem["subject_to"][0])
    path = lab.split({"nodes": {"a": {"problem": problem}}})["a"]
    assert JOINED not in "".join(lab.text("asymmctl", "check", path)[1:])


def test_the_daemon_logs_them(lab):
    path = lab.split({"nodes": {"a": {"problem": {"variables": {"x": {}, "y": {}}}}}})["a"]
    own = "problem:\n  parameters: {c: [1,500, 2,250]}\n  " + ROWS + "\n"
    path.write_text(path.read_text().replace("problem:\n", own))
    daemon = Daemon(lab, path)
    until(lambda: JOINED in daemon.log() and "`1,500`" in daemon.log())
