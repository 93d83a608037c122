"""What `split --compose` writes. tests/deploy runs it on a real engine."""

import re

import yaml

NAMES = [
    *("north", "North", "north-2", "a b", "a_b", "007", "0x7f", "localhost", "x-y", "no", "null"),
    *("$HOME: #", "北", "南", ".env", "compose.yaml", ".asymm-split", "a" * 64, "a" * 63 + "b"),
]


def write_cluster(lab, names):
    return lab.write(
        {
            "problem": {"variables": {"x": {}}, "minimize": "x^2"},
            "nodes": {name: {"address": "192.0.2.1:7000"} for name in names},
            "edges": [[names[0], name] for name in names[1:]],
        }
    )


def split(lab, names, *arguments):
    return lab.ctl("split", write_cluster(lab, names), "--out", "net", "--compose", *arguments)


def test_every_name_gets_a_host_name_and_its_own_folder(lab):
    code, written = split(lab, NAMES, "--base-port", 7500)
    assert code == 0, written
    services = yaml.safe_load((lab.folder / written["compose"]).read_text())["services"]
    hosts = {name: node["service"] for name, node in written["nodes"].items()}
    assert sorted(hosts.values()) == sorted(services)
    assert (hosts["north"], hosts["north-2"], hosts["North"]) == ("north", "north-2", "north-3")
    for name, host in hosts.items():
        assert re.fullmatch(r"(?!x-|localhost)[a-z][a-z0-9-]{0,61}[a-z0-9]", host)
        source = services[host]["volumes"][0]["source"]
        assert "$" not in source.replace("$$", "")
        folder = lab.folder / "net" / source.replace("$$", "$")
        assert folder / "node.yaml" == lab.folder / written["nodes"][name]["file"]
        node = yaml.load((folder / "node.yaml").read_text(), yaml.BaseLoader)
        assert (node["node"], node["listen"]) == (name, "tcp://*:7500")
        for neighbour, entry in node["neighbours"].items():
            assert entry["endpoint"] == f"tcp://{hosts[neighbour]}:7500"
        key = (folder / "node.key").stat()
        assert key.st_uid != 0
        assert key.st_mode & 0o777 == 0o600
        assert services[host]["user"] == f"${{ASYMM_USER:-{key.st_uid}:{key.st_gid}}}"


def test_splitting_again_keeps_keys_and_edits(lab):
    assert split(lab, ["north", "east"])[0] == 0
    key = (lab.folder / "net/north/node.key").read_text()
    assert split(lab, ["north", "south"])[0] == 0
    assert (lab.folder / "net/north/node.key").read_text() == key
    file = lab.folder / "net/compose.yaml"
    assert list(yaml.safe_load(file.read_text())["services"]) == ["north", "south"]

    edited = file.read_text() + "# mine\n"
    file.write_text(edited)
    code, refusal = split(lab, ["north", "west"])
    assert code == 2
    assert "compose.yaml" in refusal["error"]
    assert file.read_text() == edited
    assert not (lab.folder / "net/west").exists()


def test_folders_of_one_name_are_two_projects_and_stay_so(lab):
    variables = lab.folder / "net/.env"
    assert split(lab, ["north"])[0] == 0
    first = variables.read_text()
    assert re.fullmatch(r"COMPOSE_PROJECT_NAME=[a-z0-9-]+\n", first)
    assert split(lab, ["north", "east"])[0] == 0
    assert variables.read_text() == first
    (lab.folder / "net").rename(lab.folder / "moved")
    assert split(lab, ["north"])[0] == 0
    assert variables.read_text() != first

    variables.unlink()  # its volumes are now under the folder's name
    assert split(lab, ["north"])[0] == 0
    assert not variables.exists()


def test_the_users_variables_stay(lab):
    (lab.folder / "net").mkdir()
    variables = lab.folder / "net/.env"
    for mine, added in ("# COMPOSE_PROJECT_NAME=a\nB=c", 1), ("B=c\nCOMPOSE_PROJECT_NAME=a\n", 0):
        variables.write_text(mine)
        assert split(lab, ["north"])[0] == 0
        lines = variables.read_text().splitlines()
        assert (lines[:2], len(lines)) == (mine.splitlines(), 2 + added)
        (lab.folder / "net/compose.yaml").unlink()
