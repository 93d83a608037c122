import json
import os
import secrets
from concurrent.futures import ThreadPoolExecutor

import plants
import pytest
import yaml
from tools import PREFIX, Container, compose_program, docker, run, shell_blocks, until


class Project:
    """A Compose project in FOLDER/asymm-demo."""

    def __init__(self, folder, program, environment):
        self.program = program
        self.name = f"{PREFIX}{secrets.token_hex(2)}"
        self.folder = folder / "asymm-demo"
        self.environment = environment | {"COMPOSE_PROJECT_NAME": self.name}

    def compose(self, *arguments, **options):
        command = (*self.program, *arguments)
        return run(*command, cwd=self.folder, env=self.environment, **options).stdout

    def find(self, service):
        labels = (f"project={self.name}", f"service={service}")
        found = docker("ps", "-q", *(f"--filter=label=com.docker.compose.{x}" for x in labels))
        return Container(found.strip()) if found else None


@pytest.fixture(params=["v1", "v2"])
def program(request):
    return compose_program(request.param) or pytest.skip(f"this needs Compose {request.param}")


@pytest.fixture
def project(program, image, build_arguments, tmp_path):
    # The demo's script takes the plugin if there is one, and else the first on the path.
    path = os.pathsep.join(filter(None, [os.path.dirname(program[0]), os.environ["PATH"]]))
    opened = Project(tmp_path, program, build_arguments | {"ASYMM_IMAGE": image, "PATH": path})
    yield opened
    if (opened.folder / "compose.yaml").exists():
        print(opened.compose("logs", "--tail=30", check=False))  # shown after a failure
        opened.compose("down", "-v")


def test_the_demo_works_as_typed(project, sources):
    (project.folder.parent / "conf").symlink_to(sources / "conf")
    typed = "".join(shell_blocks("compose.md", "The demo"))
    typed = typed.replace("docker compose", " ".join(project.program))
    printed = run("bash", "-ec", typed, cwd=project.folder.parent, env=project.environment).stdout
    expected = [*(plants.answer()[name] for name in plants.NAMES), plants.answer(north=60)["north"]]
    assert plants.printed_outputs(printed) == pytest.approx(expected, abs=1e-2)
    assert "north: waiting: waiting for south" in printed
    assert project.name not in docker("ps", "-a") + docker("volume", "ls")


def assert_holds_only_its_own(container, folder):
    description = container.describe()
    binds = [mount for mount in description["Mounts"] if mount["Type"] == "bind"]
    assert [(mount["Source"], mount["RW"]) for mount in binds] == [(str(folder), False)]
    assert container.out("id -u") != "0"
    assert container.out("find / -xdev -name node.key 2>/dev/null || true") == ""


def test_the_demo_survives_a_restart_and_a_cut(project, sources):
    demo = (sources / "conf/compose/demo", *plants.SLOWLY)
    with ThreadPoolExecutor() as pool:
        printing = pool.submit(run, *demo, cwd=project.folder.parent, env=project.environment)
        north, east, south = (until(lambda name=name: project.find(name)) for name in plants.NAMES)
        until(lambda: north.ctl("status").get("cycles", 0) > 0)

        network = f"{project.name}_default"
        docker("network", "disconnect", network, south.name)
        docker("restart", east.name)
        until(lambda: north.ctl("status")["neighbours"]["south"]["state"] == "silent")
        assert north.ctl("status")["status"] in ("running", "waiting")
        docker("network", "connect", "--alias=south", network, south.name)

        expected = [plants.answer()[name] for name in plants.NAMES]
        assert plants.printed_outputs(printing.result().stdout) == pytest.approx(expected, abs=1e-2)
    for name, container in zip(plants.NAMES, (north, east, south), strict=True):
        plants.assert_solved(container.ctl("result"))
        assert_holds_only_its_own(container, project.folder / name)
    until(lambda: north.describe()["State"]["Health"]["Status"] == "healthy")


def test_any_names_split_by_an_ordinary_user(project, image):
    names = ["a b", "A-b", "a-b", "0x7f", '${HOME}: "é" #', "compose.yaml", "no", "北" * 21]
    cluster = {
        "problem": {"variables": {"x": {}}, "minimize": "(x - c)^2"},
        "nodes": {name: {"problem": {"parameters": {"c": c}}} for c, name in enumerate(names)},
        "edges": [[names[0], name] for name in names[1:]],
    }
    project.folder.mkdir()
    os.chown(project.folder, 4321, 4321)
    (project.folder / "in.yaml").write_text(yaml.safe_dump(cluster))
    (project.folder / "in.yaml").chmod(0o644)
    options = ("--rm", "--network=none", "--user=4321:4321", "-v", f"{project.folder}:/out")
    split = "umask 077; asymmctl split /out/in.yaml --out /out --compose --json"
    nodes = json.loads(docker("run", *options, image, "sh", "-c", split))["nodes"]
    assert nodes["a-b"]["service"] == "a-b"

    project.compose("up", "-d")
    for name in names:
        container = project.find(nodes[name]["service"])
        result = container.ctl("wait --timeout 200")
        assert (result["node"], result["status"]) == (name, "converged")
        assert result["variables"]["x"] == pytest.approx((len(names) - 1) / 2, abs=1e-4)
        assert container.out("id -u") == "4321"


def test_two_folders_of_one_name_share_nothing(program, image, tmp_path):
    folders = {centre: tmp_path / str(centre) / PREFIX for centre in (1, 2)}

    def compose(folder, *arguments, **options):
        return run(*program, *arguments, cwd=folder, env={"ASYMM_IMAGE": image}, **options).stdout

    try:
        for centre, folder in folders.items():
            folder.mkdir(parents=True)
            problem = {"variables": {"x": {}}, "minimize": f"(x - {centre})^2"}
            (folder / "in.yaml").write_text(yaml.safe_dump({"nodes": {"a": {"problem": problem}}}))
            options = ("--rm", "--network=none", "--user=0", "-v", f"{folder}:/out")
            split = "asymmctl split /out/in.yaml --out /out --compose"
            docker("run", *options, image, *split.split())
            compose(folder, "up", "-d")
        volumes = set()
        for centre, folder in folders.items():
            container = Container(compose(folder, "ps", "-q").strip())
            result = container.ctl("wait --timeout 200")
            assert result["variables"]["x"] == pytest.approx(centre, abs=1e-4)
            volumes |= {mount.get("Name") for mount in container.describe()["Mounts"]} - {None}
        assert len(volumes) == len(folders)
    finally:
        for folder in folders.values():
            compose(folder, "down", "-v", check=False)
