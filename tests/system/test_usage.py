"""Help, `check`, exit statuses, and errors as JSON."""

import os

import pytest
from harness import TIMEOUT
from problems import depot

COMMANDS = ["run", "sim", "split", "check", "keygen", "pubkey", "status", "result", "wait"]
COMMANDS += ["set", "reload", "pause", "resume", "stop", "metrics", "report"]


def test_help_covers_every_command(lab):
    code, overview, _ = lab.text("asymmctl", "--help")
    assert code == 0
    for command in COMMANDS:
        assert f"\n  {command} " in overview
        code, text, _ = lab.text("asymmctl", command, "--help")
        assert code == 0
        assert text.startswith(f"Usage: asymmctl {command} ")
        assert "--json" in text
    assert "--once" in lab.text("asymmd", "--help")[1]
    version = lab.ctl("--version")[1]["version"]
    assert lab.text("asymmd", "--version")[:2] == (0, f"asymmd {version}\n")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], "command is missing"),
        (["staus"], "did you mean `status`"),
        (["sim"], "CLUSTER.yaml is missing"),
        (["sim", "absent.yaml"], "absent.yaml"),
        (["sim", os.fsdecode(b'\xff"\x01.yaml')], '\ufffd"\x01.yaml'),
        (["sim", "cluster.yaml", "more"], "unexpected argument `more`"),
        (["sim", "cluster.yaml", "--sead", "1"], "did you mean `--seed`"),
        (["sim", "cluster.yaml", "--seed", "-1"], "--seed cannot be"),
        (["sim", "cluster.yaml", "--loss", "1"], "--loss cannot be"),
        (["sim", "cluster.yaml", "--delay", "5,1"], "--delay cannot be"),
        (["run", "cluster.yaml", "--timeout", "nan"], "--timeout cannot be"),
        (["run", "cluster.yaml", "--seed", "1"], "unknown option"),
        (["run", "cluster.yaml", "--set", "solver.tolerence=1"], "did you mean `tolerance`"),
        (["split", "cluster.yaml"], "--out DIR"),
        (["split", "cluster.yaml", "--out", "net", "--base-port", "99999"], "--base-port cannot"),
        (["status"], "-c NODE.yaml or --control"),
        (["status", "tmp"], "has no node.yaml"),
        (["status", "tmp", "--control", "ipc://a"], "name the node once"),
        (["stop", "tmp", "more"], "unexpected argument `more`"),
        (["status", "--control", "nonsense"], "nonsense"),
        (["status", "--control", "tcp://127.0.0.1:99999"], "99999"),
    ],
)
def test_bad_usage_is_one_document_and_status_2(lab, arguments, expected):
    lab.write(depot(2))
    code, document = lab.ctl(*arguments)
    assert code == 2
    assert expected in document["error"]
    code, out, err = lab.text("asymmctl", *arguments)
    assert (code, out) == (2, "")
    assert err.startswith("asymmctl: ")


@pytest.mark.parametrize("arguments", [[], ["-c"], ["-c", "absent.yaml"], ["--onec"], ["extra"]])
def test_the_daemon_refuses_bad_usage(lab, arguments):
    code, out, err = lab.text("asymmd", *arguments)
    assert (code, out) == (2, "")
    assert err.startswith("asymmd: ")


@pytest.mark.parametrize("before", [[], ["-c"], ["--done-fd"]])
def test_the_daemon_does_not_repeat_a_secret_key(lab, before):
    key = lab.ctl("keygen")[1]["secret_key"]
    code, out, err = lab.text("asymmd", *before, key, "--json")
    assert code == 2
    assert "a secret key is on the command line" in err
    assert key.removeprefix("asymm-secret-")[:8] not in out + err


@pytest.mark.parametrize("command", ["status", "result", "wait", "reload", "stop", "metrics"])
def test_no_answer_is_status_3(lab, command):
    endpoint = f"ipc://{lab.folder}/nobody.sock"
    code, document = lab.ctl(command, "--control", endpoint, "--timeout", 0.1)
    assert code == 3
    assert endpoint in document["error"]


def test_check_reads_both_kinds_of_file(lab):
    files = lab.split(depot(3))
    code, cluster = lab.ctl("check", "cluster.yaml")
    assert (code, cluster["kind"], cluster["edges"], cluster["warnings"]) == (0, "cluster", 2, [])
    code, node = lab.ctl("check", files["town0"])
    assert (code, node["kind"]) == (0, "node")
    assert node["nodes"] == {"town0": {"unknowns": 2, "constraints": 1, "neighbours": 2}}


def test_check_names_the_line_of_a_mistake(lab):
    cluster = depot(2)
    cluster["problem"]["minimize"] = "sumsq(x - twon)"
    path = lab.write(cluster)
    line = next(i for i, text in enumerate(path.read_text().splitlines(), 1) if "twon" in text)
    code, document = lab.ctl("check", path)
    assert code == 2
    assert f"cluster.yaml:{line}" in document["error"]


def test_check_warns_of_an_undefined_start(lab):
    cluster = depot(2)
    cluster["nodes"]["town1"]["problem"]["minimize"] = "log(x[0] - 5)"
    code, document = lab.ctl("check", lab.write(cluster))
    assert code == 0
    assert ["`town1`" in warning for warning in document["warnings"]] == [True]


def test_output_that_cannot_be_written_is_an_error(lab):
    with open("/dev/full", "w") as full:
        process = lab.start("asymmctl", "sim", lab.write(depot(2)), "--json", stdout=full)
    assert "cannot write" in process.communicate(timeout=TIMEOUT)[1]
    assert process.returncode == 2
