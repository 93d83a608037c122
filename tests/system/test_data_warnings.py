"""A table that can be read in two ways: whatever reads it says which way it took."""

import pytest
from harness import until
from peer import Daemon, edit

PARAMETERS = {"p": {"csv": "t.csv", "column": "x"}}
PROBLEM = {"variables": {"y": {}}, "parameters": PARAMETERS, "minimize": "sumsq(y - p)"}
CLUSTER = {"nodes": {"a": {"problem": PROBLEM}}}
TABLE = "x;z\n1.234;1\n"
WARNING = "t.csv:2: column 1 (`x`): `1.234` is read with a decimal point"


@pytest.mark.parametrize("command", [["check"], ["sim"], ["run"], ["split", "--out", "net"]])
def test_each_command_warns_once(lab, command):
    (lab.folder / "t.csv").write_text(TABLE)
    code, out, err = lab.text("asymmctl", *command, lab.write(CLUSTER))
    assert code == 0
    assert (out + err).count(WARNING) == 1


def test_the_daemon_warns_at_its_start_and_at_a_reload(lab):
    (lab.folder / "t.csv").write_text(TABLE)
    path = lab.split(CLUSTER)["a"]
    (path.parent / "t.csv").write_text(TABLE)
    edit(path, lambda node: node["problem"].update(parameters=PARAMETERS))
    daemon = Daemon(lab, path)
    until(lambda: daemon.log().count(WARNING) == 1)
    assert lab.ctl("reload", "-c", path, "--timeout", 60)[0] == 0
    assert daemon.log().count(WARNING) == 2
