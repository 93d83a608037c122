import re

import plants
import pytest
from test_packages import BOWL
from tools import ROOT, docker, shell_blocks, until

UNITS = " ".join(f"asymmd@{name}" for name in plants.NAMES)
EXAMPLE = "/usr/share/doc/asymm/conf/compose/plants.yaml"
TEXTFILES = "/var/lib/prometheus/node-exporter"
MEMORY = "echo $(($(getconf _PHYS_PAGES) * $(getconf PAGESIZE)))"  # the host's, in bytes


@pytest.fixture
def host(fleet, host_image, packages):
    """A booted host with the package, and the plants split for loopback in the user's `net`."""
    booted = fleet.boot(host_image, "host")
    docker("cp", next(packages.glob("asymm_*.deb")), f"{booted.name}:/root/asymm.deb")
    booted.sh("dpkg -i /root/asymm.deb")
    booted.sh(f"sed /address:/d {EXAMPLE} >~/plants.yaml", user="user")
    return booted


def show(host, unit, name):
    return host.out(f"systemctl show --value -p {name} {unit}")


def ask(host, command, name):
    return host.ctl(f"{command} -c /etc/asymm/{name}/node.yaml")


def await_restart(host, unit):
    until(
        lambda: show(host, unit, "NRestarts") == "1" and show(host, unit, "SubState") == "running"
    )


def test_the_units_differ_only_in_their_paths():
    plain, template = (
        (ROOT / "systemd" / name).read_text().splitlines()[1:]
        for name in ("asymmd.service", "asymmd@.service")
    )
    assert [re.sub("[ /-]%i", "", line) for line in template] == plain


def test_three_instances_finish_though_one_is_killed(host):
    # The copy belongs to another user, and only that user can read it.
    split = f"asymmctl split plants.yaml --out net {' '.join(plants.SLOWLY)}"
    host.sh(f"cd; umask 077; {split}", user="user")
    host.sh("cp -a /home/user/net/. /etc/asymm; systemctl start asymmd@north")
    assert host.ctl("status")["status"] == "waiting"
    until(lambda: "east" in show(host, "asymmd@north", "StatusText"))

    host.sh(f"systemctl start {UNITS}")
    until(lambda: ask(host, "status", "east")["cycles"] > 0)
    host.sh("systemctl kill -s KILL asymmd@east")
    assert ask(host, "status", "north")["status"] in ("running", "waiting")
    await_restart(host, "asymmd@east")
    for name in plants.NAMES:
        plants.assert_solved(ask(host, "wait --timeout 200", name))
    assert host.out("asymmctl status /etc/asymm").count("converged") >= len(plants.NAMES)
    until(lambda: "converged" in show(host, "asymmd@east", "StatusText"))
    host.sh("test -s /var/lib/asymm-east/checkpoint")
    assert host.out(f"stat -c %U /proc/{show(host, 'asymmd@east', 'MainPID')}") == "asymm"

    before = show(host, "asymmd@south", "MainPID")
    host.sh("dpkg -i /root/asymm.deb")
    assert show(host, "asymmd@south", "MainPID") not in (before, "0")
    host.sh("dpkg --purge asymm; test -s /etc/asymm/south/node.key")
    assert show(host, "asymmd@south", "MainPID") == "0"


def test_the_plain_service(host):
    for unit in ("asymmd.service", "asymmd@north.service"):
        assert host.out(f"systemd-analyze verify --man=no {unit} 2>&1") == ""
        print(host.out(f"systemd-analyze security --threshold=20 {unit} | tail -n 1"))
    assert host.fails("systemctl is-enabled asymmd")

    one = "nodes: {solo: {problem: {variables: {x: {}}, minimize: (x - 3)^2}}}"
    host.sh(f"cd; echo '{one}' >one.yaml; asymmctl split one.yaml --out net", user="user")
    host.sh("""cp -a /home/user/net/solo/. /etc/asymm
        mkdir /run/systemd/system/asymmd.service.d
        printf '[Service]\\nWatchdogSec=5s\\n' >/run/systemd/system/asymmd.service.d/quick.conf
        systemctl daemon-reload; systemctl start asymmd""")
    assert host.ctl("status")["node"] == "solo"
    assert host.ctl("wait")["variables"]["x"] == pytest.approx(3, abs=1e-4)
    for secret in ("/etc/asymm/node.yaml", "/etc/asymm/node.key", "/var/lib/asymm/checkpoint"):
        host.sh(f"test -s {secret}")
        assert host.fails(f"cat {secret}", user="user")
    assert host.fails("asymmctl result", user="user")

    host.sh("cd /etc/asymm; umask 077; sed 's/x - 3/x - 5/' node.yaml >new; mv new node.yaml")
    host.sh("systemctl reload asymmd")
    assert host.ctl("wait")["variables"]["x"] == pytest.approx(5, abs=1e-4)
    host.sh("sed -i 's/x - 5/y - 5/' /etc/asymm/node.yaml")
    assert host.fails("systemctl reload asymmd")
    assert host.ctl("result")["variables"]["x"] == pytest.approx(5, abs=1e-4)
    until(lambda: "node.yaml" in host.out("journalctl -u asymmd -p warning"))

    host.sh("sed -i 's/y - 5/x - 5/' /etc/asymm/node.yaml; systemctl kill -s STOP asymmd")
    await_restart(host, "asymmd")
    assert "Watchdog timeout" in host.out("journalctl -u asymmd")
    assert host.ctl("wait")["variables"]["x"] == pytest.approx(5, abs=1e-4)
    host.sh("asymmctl stop")
    until(lambda: show(host, "asymmd", "ActiveState") == "inactive")


def test_reload_with_control_keys_the_memory_limit_and_the_metrics_timer(host):
    one = "nodes: {solo: {problem: {variables: {x: {}}, minimize: (x - 3)^2}}}"
    host.sh(f"""cd; echo '{one}' >one.yaml; asymmctl split one.yaml --out net
        cp -a net/solo/. /etc/asymm
        echo "control_keys: [$(asymmctl keygen | asymmctl pubkey)]" >>/etc/asymm/node.yaml
        systemctl start asymmd""")
    assert 0 < int(show(host, "asymmd", "MemoryMax")) < int(host.out(MEMORY))

    # As on systemd 257, where a reload finds no credential.
    host.sh("""mkdir /run/systemd/system/asymmd.service.d; cd /run/systemd/system/asymmd.service.d
        printf '[Service]\\nEnvironment=ASYMM_KEY_FILE=/run/credentials/gone\\n' >hidden.conf
        systemctl daemon-reload
        sed -i 's/x - 3/x - 5/' /etc/asymm/node.yaml; systemctl reload asymmd""")
    assert host.ctl("wait")["variables"]["x"] == pytest.approx(5, abs=1e-4)

    def exported():
        return host.out(f"cat {TEXTFILES}/asymm.prom", user="user", check=False).splitlines()

    assert host.out("systemd-analyze verify --man=no asymm-metrics.{service,timer} 2>&1") == ""
    assert host.fails("systemctl is-enabled asymm-metrics.timer")
    host.sh(f"install -d -o user {TEXTFILES}; systemctl enable --now asymm-metrics.timer")
    until(lambda: 'asymm_up{node="solo"} 1' in exported())
    host.sh("systemctl stop asymmd")
    until(lambda: 'asymm_up{node="solo"} 0' in exported())
    assert show(host, "asymm-metrics.service", "Result") == "success"


def test_nl_models_and_blas_load_in_the_sandbox(host):
    host.sh("""asymmctl split /usr/share/doc/asymm/conf/hs71.yaml --out /etc/asymm
        systemctl start asymmd@north asymmd@south""")
    results = [ask(host, "wait --timeout 200", name) for name in ("north", "south")]
    assert sum(result["objective"] for result in results) == pytest.approx(17.0140173, rel=1e-5)

    host.sh(f"""cd; echo '{BOWL}' >bowl.yaml
        asymmctl split bowl.yaml --out /etc/asymm --base-port 7500; systemctl start asymmd@bowl""")
    assert ask(host, "wait", "bowl")["variables"]["x"] == pytest.approx([3] * 40, abs=1e-4)
    host.sh(f"grep -q blas /proc/{show(host, 'asymmd@bowl', 'MainPID')}/maps")


def test_the_walk_through_works_as_typed(fleet, host_image, packages):
    hosts = [fleet.boot(host_image, f"{name}.example.org") for name in plants.NAMES]
    desk = fleet.start(host_image, "sleep", "infinity")
    docker("cp", f"{packages}/.", f"{desk.name}:/home/user/")
    desk.sh("chown user /home/user")
    typed = "".join(shell_blocks("deploy.md", "From the demo to three hosts"))
    printed = desk.out(f"cd\n{typed}", user="user")
    expected = [plants.answer()["north"], plants.answer(east=90)["east"]]
    assert plants.printed_outputs(printed) == pytest.approx(expected, abs=1e-2)
    for host in hosts:
        plants.assert_solved(host.ctl("wait"), east=90)
        host.sh("systemctl is-enabled asymmd")
