"""Host names and `*`, in both address families, with a name service that the test controls."""

import os
import socket
import subprocess
from pathlib import Path

import pytest
from harness import finish, free_ports, until
from network import Network
from problems import depot


@pytest.fixture(scope="module")
def name_service(tmp_path_factory):
    library = tmp_path_factory.mktemp("names") / "name_service.so"
    source = Path(__file__).with_name("name_service.c")
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", source, "-o", library, "-ldl"], check=True
    )
    return library


@pytest.fixture
def names(lab, name_service):
    folder = lab.folder / "names"
    folder.mkdir()
    lab.environment |= {
        "LD_PRELOAD": str(name_service),
        "NAMES": str(folder),
        "ASAN_OPTIONS": f"{os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0",
    }
    return folder


@pytest.fixture
def ipv6():
    try:
        with socket.socket(socket.AF_INET6) as probe:
            probe.bind(("::1", 0))
    except OSError:
        pytest.skip("this host has no IPv6 loopback")


def named_depot(lab, count):
    cluster = depot(count)
    for name, node in cluster["nodes"].items():
        node["address"] = f"{name}.test"
    return Network(lab, cluster)


@pytest.mark.usefixtures("ipv6")
def test_star_and_names_work_in_both_families(lab, names):
    network = named_depot(lab, 3)
    for name, addresses in zip(network, ["::1", "127.0.0.1", "127.0.0.1 ::1"], strict=True):
        (names / f"{name}.test").write_text(addresses)
    with network["town2"].edit() as file:  # so its first address does not answer
        file["listen"] = file["listen"].replace("*", "[::1]")
    network.start().assert_solved()


@pytest.mark.usefixtures("ipv6")
@pytest.mark.parametrize(("host", "addresses"), [("[::1]", "::1"), ("127.0.0.1", "::1 127.0.0.1")])
def test_asymmctl_finds_a_name_in_either_family(lab, names, host, addresses):
    port = free_ports(1)
    (names / "a.test").write_text(addresses)
    file = lab.write({"node": "a", "control": f"tcp://{host}:{port}"}, "a.yaml")
    lab.start("asymmd", "-c", file)
    arguments = ["status", "--control", f"tcp://a.test:{port}", "--timeout", 30, "--json"]
    assert finish(lab.start("asymmctl", *arguments))[1]["node"] == "a"


def test_lookups_that_hang_hold_up_no_link_no_reload_and_no_exit(lab, names):
    network = named_depot(lab, 2)
    for name in network:
        (names / f"{name}.test").write_text("127.0.0.1")
    network.start().assert_solved()
    hub = network["town0"]
    with hub.edit() as file:
        healthy = dict(file["neighbours"])
        for i in range(20):
            (names / f"slow{i}.test").touch()
            key = f"asymm-public-{i + 1:064x}"
            file["neighbours"][f"slow{i}"] = {
                "endpoint": f"tcp://slow{i}.test:1",
                "public_key": key,
            }
    hub.ask("reload")
    assert "slow19" in hub.status()["neighbours"]
    network["town1"].stop()
    hub.stop()
    network.start()
    until(lambda: network["town1"].neighbour("town0")["state"] == "up")
    with hub.edit() as file:
        file["neighbours"] = healthy
    assert hub.ctl("reload")[0] == 0
    network.assert_solved()


def test_a_name_is_missed_then_found_then_followed_when_it_moves(lab, names):
    network = named_depot(lab, 2)
    (names / "town0.test").write_text("127.0.0.1")
    hub, leaf = network.start().values()
    until(lambda: "cannot find the host" in str(hub.status()["warnings"]))
    for address in ["127.0.0.2", "127.0.0.3"]:
        leaf.kill(lose_state=leaf.state.exists())
        with leaf.edit() as file:
            file["listen"] = f"tcp://{address}:{file['listen'].rpartition(':')[2]}"
        (names / "town1.test").write_text(address)
        leaf.start()
        network.assert_solved()
    assert "cannot find the host" not in str(hub.status()["warnings"])
