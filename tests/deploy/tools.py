"""Commands, containers and the docs' shell blocks."""

import json
import os
import re
import secrets
import shutil
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PREFIX = f"asymmtest{secrets.token_hex(4)}"  # of all that one run makes in Docker
JOBS = len(os.sched_getaffinity(0))
BUILD_TIMEOUT = 3600  # seconds; only a hang takes this long
TIMEOUT = 300

# systemd needs to mount, and nothing else of the host: no devices, and /proc/sys stays read-only.
# It gets the container's own branch of the cgroup tree. Its units bring their own seccomp filters.
BOOT_OPTIONS = (
    "--cap-add=SYS_ADMIN",
    "--cgroupns=private",
    "--security-opt=seccomp=unconfined",
    "--security-opt=apparmor=unconfined",
    "--tmpfs=/run:exec,mode=755",
    "--env=container=docker",
)
BOOT = """umount -R /sys/fs/cgroup; mount -t cgroup2 none /sys/fs/cgroup
mount --make-rshared /; exec /lib/systemd/systemd"""


def run(*command, check=True, timeout=TIMEOUT, env=None, **options):
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    done = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=timeout,
        env={**os.environ, **(env or {})},
        check=False,
        **options,
    )
    assert not check or done.returncode == 0, (
        f"{command} gave {done.returncode}:\n{done.stdout[-6000:]}\n{done.stderr[-6000:]}"
    )
    return done


def docker(*arguments, **options):
    return run("docker", *arguments, **options).stdout


def compose_program(version):
    """The command for "v1", or for "v2" and later, or None. ASYMM_TEST_COMPOSE may name one."""
    given = os.environ.get("ASYMM_TEST_COMPOSE", "")
    for program in [given], ["docker", "compose"], ["docker-compose"]:
        if shutil.which(program[0]):
            asked = run(*program, "version", "--short", check=False)
            if asked.returncode == 0 and asked.stdout.startswith("1.") == (version == "v1"):
                return program
    return None


def until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.2)
    return value


def project_files():
    """What a clone would hold if the work tree were committed."""
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    return sorted({name for name in listed.stdout.split("\0") if (ROOT / name).is_file()})


def copy_project(folder):
    for name in project_files():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / name, folder / name, follow_symlinks=False)
    return folder


def shell_blocks(page, heading):
    """The `sh` blocks of one section of a page of the manual, with its subsections."""
    section = (ROOT / "docs" / page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    blocks = re.findall(r"^```sh\n(.*?)^```", section, re.MULTILINE | re.DOTALL)
    assert blocks
    return blocks


class Container:
    def __init__(self, name):
        self.name = name

    def sh(self, script, user=None, **options):
        """Runs a script that ends at its first failure."""
        who = ["--user", user] if user else []
        shell = ["bash", "-euo", "pipefail", "-c", script]
        return run("docker", "exec", "-i", *who, self.name, *shell, **options)

    def out(self, script, **options):
        return self.sh(script, **options).stdout.strip()

    def fails(self, script, **options):
        return self.sh(script, check=False, **options).returncode != 0

    def ctl(self, arguments):
        return json.loads(self.sh(f"asymmctl {arguments} --json", check=False).stdout)

    def describe(self):
        return json.loads(docker("inspect", self.name))[0]


class Fleet:
    """Containers on a network of their own, which has no way out."""

    def __init__(self):
        self.network = f"{PREFIX}-{secrets.token_hex(2)}"
        self.containers = []
        docker("network", "create", "--internal", self.network)

    def start(self, image, *command, options=()):
        name = f"{self.network}-{len(self.containers)}"
        self.containers.append(Container(name))
        docker("run", "-d", "--name", name, "--network", self.network, *options, image, *command)
        return self.containers[-1]

    def boot(self, image, host):
        options = (*BOOT_OPTIONS, "--network-alias", host)
        container = self.start(image, "sh", "-ec", BOOT, options=options)

        def is_up():
            assert container.describe()["State"]["Running"], run("docker", "logs", container.name)
            return not container.fails("systemctl is-active multi-user.target")

        until(is_up)
        return container

    def close(self):
        docker("rm", "-fv", *(container.name for container in self.containers), check=False)
        docker("network", "rm", self.network)
