"""`split` after a key was replaced by hand."""

import pytest
from network import Network
from problems import depot
from test_dialling import read, rotate


def split_again(lab, cluster):
    return lab.text("asymmctl", "split", lab.write(cluster), "--out", "net")


def rotate_by_hand(lab, files):
    old = read(files["town0"])["neighbours"]["town1"]["public_key"]
    new = rotate(lab, files["town1"])
    files["town0"].write_text(files["town0"].read_text().replace(old, new))
    return new


@pytest.mark.parametrize("count", [2, 3, 4])
def test_split_keeps_the_new_key_while_the_cluster_changes(lab, count):
    files = lab.split(depot(3))
    new = rotate_by_hand(lab, files)
    keys = {path: path.read_text() for path in lab.folder.glob("net/*/node.key")}
    Network(lab, depot(count)).start("--once").assert_solved(once=True)
    assert read(files["town0"])["neighbours"]["town1"]["public_key"] == new
    assert {path: path.read_text() for path in keys} == keys


def test_a_record_without_lines_for_keys_will_do(lab):
    assert split_again(lab, depot(2))[0] == 0
    files = {name: lab.folder / "net" / name / "node.yaml" for name in ["town0", "town1"]}
    record = files["town0"].with_name(".asymm-split")
    record.write_text("".join(record.read_text().splitlines(keepends=True)[:2]))
    new = rotate_by_hand(lab, files)
    assert split_again(lab, depot(2))[0] == 0
    assert new in files["town0"].read_text()


@pytest.mark.parametrize("edit", ["the secret is elsewhere", "a comment"])
def test_split_loses_no_edit(lab, edit):
    files = lab.split(depot(2))
    key = files["town1"].with_name("node.key")
    secret = key.read_text()
    new = rotate_by_hand(lab, files)
    if edit == "a comment":
        files["town0"].write_text(files["town0"].read_text() + "# mine\n")
    else:
        key.write_text(secret)
    before = files["town0"].read_text()
    code, _, err = split_again(lab, depot(2))
    assert code == 2
    assert ("has been changed since" if edit == "a comment" else f"was given the key {new}") in err
    assert files["town0"].read_text() == before
