"""Nodes that only dial out."""

import shutil
import subprocess

import pytest
import yaml
from harness import TIMEOUT, until
from network import Network
from problems import assert_depot_solved, depot
from test_crashes import enter, ip, two_hosts

FIREWALL = """table inet wall {
    chain input { type filter hook input priority 0; tcp flags & (syn | ack) == syn drop; }
}"""


def dialling(count, *names):
    cluster = depot(count)
    for name in names:
        cluster["nodes"][name]["reachable"] = False
    return cluster


def read(path):
    return yaml.safe_load(path.read_text())


def test_it_solves_behind_a_firewall_and_through_restarts(lab):
    outside, inside = two_hosts(lab)
    wall = [*enter(inside), "nft", "-f", "-"]
    if (
        not shutil.which("nft")
        or subprocess.run(wall, input=FIREWALL, text=True, check=False).returncode
    ):
        pytest.skip("dropping inbound connections needs nftables")
    cluster = dialling(3, "town1", "town2")
    cluster["nodes"]["town0"]["address"] = "192.0.2.1"
    network = Network(lab, cluster)
    for name, daemon in network.items():
        daemon.prefix = enter(outside if name == "town0" else inside)
    network.start().assert_solved()
    for name in ["town0", "town1"]:
        network[name].kill(lose_state=True)
        network[name].start()
        network.assert_solved()


def test_it_returns_from_another_address(lab):
    outside, inside = two_hosts(lab)
    cluster = dialling(2, "town1")
    cluster["nodes"]["town0"]["address"] = "192.0.2.1"
    network = Network(lab, cluster)
    network["town0"].prefix, network["town1"].prefix = enter(outside), enter(inside)
    epoch = network.start().assert_solved()["town1"]["epoch"]
    ip(inside, "address del 192.0.2.2/24 dev cable")  # the old connection dies without a word
    ip(inside, "address add 192.0.2.3/24 dev cable")
    network["town0"].ask("reload")
    until(lambda: network["town1"].status()["epoch"] > epoch)
    network.assert_solved()


@pytest.mark.parametrize("names", [["town0"], ["town2", "town3", "town4"]])
def test_run_and_once(lab, names):
    cluster = dialling(6, *names)
    code, result = lab.ctl("run", lab.write(cluster))
    assert code == 0
    assert_depot_solved(cluster, result["nodes"])
    lab.assert_nothing_left()
    Network(lab, cluster).start("--once").assert_solved(once=True)


def test_messages_of_many_frames_go_both_ways(lab):
    size = 40000
    problem = {"variables": {"x": {"shape": size}}, "minimize": "sumsq(x - c)"}
    nodes = {name: {"problem": {"parameters": {"c": c}}} for name, c in [("a", 1), ("b", 3)]}
    nodes["b"]["reachable"] = False
    cluster = {"problem": problem, "nodes": nodes, "edges": [["a", "b"]]}
    code, result = lab.ctl("run", lab.write(cluster))
    assert code == 0
    assert result["nodes"]["b"]["variables"]["x"] == pytest.approx([2] * size, abs=1e-3)


def test_a_neighbour_cannot_take_the_link_of_another(lab):
    network = Network(lab, dialling(3, "town1", "town2"))
    hub, lost = network["town0"], network["town2"]
    with lost.edit() as file:
        entry = file["neighbours"]["town0"]
        own = entry["endpoint"]
        entry["endpoint"] = read(hub.path)["neighbours"]["town1"]["listen"]
    network.start()
    until(lambda: "dials the `listen` of another neighbour" in hub.log())
    until(lambda: "refuses this node's key" in lost.log())
    assert lost.neighbour("town0")["state"] != "up"
    until(lambda: hub.neighbour("town1")["state"] == "up")
    with lost.edit() as file:
        file["neighbours"]["town0"]["endpoint"] = own
    assert lost.ctl("reload")[0] == 0
    network.assert_solved()


def test_dialling_the_common_listen_is_explained(lab):
    network = Network(lab, dialling(2, "town1"))
    with network["town1"].edit() as file:
        file["neighbours"]["town0"]["endpoint"] = read(network["town0"].path)["listen"]
    network.start()
    until(lambda: "the `listen` that its `neighbours` give this node" in network["town1"].log())


def test_it_works_over_ipc_without_keys(lab):
    network = Network(lab, dialling(2, "town1"))
    door = lab.folder / "door"
    for name, other, key in [("town0", "town1", "listen"), ("town1", "town0", "endpoint")]:
        with network[name].edit() as file:
            del file["key_file"]
            file["neighbours"][other] = {key: f"ipc://{door}"}
    network.start("--once").assert_solved(once=True)
    assert not door.exists()


def test_a_reload_adds_one_and_follows_its_new_key(lab):
    network = Network(lab, dialling(3, "town2"))
    hub, leaf = network["town0"], network["town2"]
    with hub.edit() as file:
        entry = file["neighbours"].pop("town2")
    network.start()
    hub.wait()
    for is_rotated in [False, True]:
        if is_rotated:
            leaf.kill(lose_state=True)
            entry["public_key"] = rotate(lab, leaf.path)
            leaf.start()
        with hub.edit() as file:
            file["neighbours"]["town2"] = entry
        assert hub.ctl("reload")[0] == 0
        network.assert_solved()


@pytest.mark.parametrize("arguments", [(), ("--compose",)])
def test_split_gives_each_its_own_port(lab, arguments):
    files = {n: read(p) for n, p in lab.split(dialling(6, "town2", "town5"), *arguments).items()}
    bound = []
    for name, file in files.items():
        assert ("listen" in file) == (name not in ["town2", "town5"])
        host = name if arguments else "127.0.0.1"
        bound += [file["listen"].replace("*", host)] if "listen" in file else []
        for other, entry in file["neighbours"].items():
            assert ("endpoint" in entry) == ("listen" in files[other])
            if "listen" in entry:
                bound.append(entry["listen"].replace("*", host))
                assert files[other]["neighbours"][name]["endpoint"] == bound[-1]
    assert len(set(bound)) == len(bound) == 7


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (dialling(2, "town0", "town1"), "both have `reachable: false`"),
        ({"nodes": {"a": {"reachable": "never"}}}, "`reachable` must be"),
        ({"nodes": {"a": {"reachable": False, "address": "a.test:1"}}}, "listens on no port"),
        ({"node": "a", "neighbours": {"b": {"listen": "ipc://b"}}}, "must be reachable"),
        ({"node": "a", "neighbours": {"b": "tcp://192.0.2.1:1"}}, "beyond loopback"),
        ({"listen": "tcp://*:1"}, "beyond loopback"),
        ({"listen": "ipc://a"}, "give `b` a `listen` of its own"),
        ({"listen": "ipc://b", "endpoint": "ipc://c"}, "both `endpoint` and `listen`"),
    ],
)
def test_mistakes_are_named(lab, content, message):
    if "listen" in content:
        content = {"node": "a", "listen": "ipc://a", "neighbours": {"b": content}}
    code, _, err = lab.text("asymmctl", "check", lab.write(content))
    assert code == 2
    assert message in err


def rotate(lab, path):
    """Gives the node of this file a new key, and returns the public half."""
    secret = lab.ctl("keygen")[1]["secret_key"]
    path.with_name("node.key").write_text(secret + "\n")
    process = lab.start("asymmctl", "pubkey", stdin=subprocess.PIPE)
    return process.communicate(secret, timeout=TIMEOUT)[0].strip()
