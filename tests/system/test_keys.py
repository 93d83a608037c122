"""Making and keeping keys, and the files that are refused. Nothing here binds beyond loopback."""

import stat
import subprocess

import pytest
from harness import TIMEOUT, finish
from peer import Keys, edit, keys_of, raw, read, remove_keys
from problems import depot

OTHER = Keys().public_text


@pytest.fixture
def path(lab):
    return lab.split(depot(2))["town0"]


def check(lab, path, **env):
    """The error, or None."""
    code, answer, _ = finish(lab.start("asymmctl", "check", path, "--json", env=env))
    assert code == (2 if "error" in answer else 0)
    return answer.get("error")


def pubkey(lab, text):
    process = lab.start("asymmctl", "pubkey", stdin=subprocess.PIPE)
    out, err = process.communicate(text, timeout=TIMEOUT)
    return process.returncode, out, err


def test_keygen_pipes_into_pubkey(lab):
    secret, second = (lab.text("asymmctl", "keygen")[1] for _ in range(2))
    assert secret != second
    keys = Keys(raw(secret))
    assert secret == keys.secret_text + "\n"
    assert pubkey(lab, secret) == (0, keys.public_text + "\n", "")
    for wrong in ["", keys.public_text, secret[:-2], secret * 2, keys.secret.hex()]:
        code, out, err = pubkey(lab, wrong)
        assert (code, out) == (2, "")
        assert keys.secret.hex()[:12] not in err


def test_keygen_closes_a_new_file_to_others(lab):
    file = lab.folder / "new.key"
    with file.open("w") as out:
        file.chmod(0o644)
        assert lab.start("asymmctl", "keygen", stdout=out).wait(TIMEOUT) == 0
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_split_gives_each_node_its_own_key_and_keeps_it(lab):
    before = {name: keys_of(path).secret for name, path in lab.split(depot(2)).items()}
    files = lab.split(depot(3))
    keys = {name: keys_of(path) for name, path in files.items()}
    assert {name: keys[name].secret for name in before} == before
    assert len({pair.secret for pair in keys.values()}) == 3
    for name, path in files.items():
        assert stat.S_IMODE((path.parent / "node.key").stat().st_mode) == 0o600
        for other, entry in read(path)["neighbours"].items():
            assert entry["public_key"] == keys[other].public_text
        holders = [
            file
            for file in lab.folder.rglob("*")
            if file.is_file() and keys[name].secret.hex() in file.read_text()
        ]
        assert holders == [path.parent / "node.key"]


@pytest.mark.parametrize(
    ("mode", "is_credential", "is_accepted"),
    [
        (0o400, False, True),
        (0o440, False, False),
        (0o604, False, False),
        (0o620, False, False),
        (0o400, True, True),
        (0o440, True, True),
        (0o444, True, False),
        (0o460, True, False),
    ],
)
def test_permissions_of_a_key_that_the_environment_names(
    lab, path, mode, is_credential, is_accepted
):
    for name in ("run", "run2"):
        (lab.folder / name).mkdir()
    key = (path.parent / "node.key").rename(lab.folder / "run2/key")
    key.chmod(mode)
    credentials = lab.folder / ("run2" if is_credential else "run")
    error = check(lab, path, ASYMM_KEY_FILE=str(key), CREDENTIALS_DIRECTORY=str(credentials))
    assert error is None if is_accepted else "chmod 600" in error


def test_run_does_not_hand_its_key_variable_to_the_daemons(lab):
    env = {"ASYMM_KEY_FILE": str(Keys().save(lab.folder / "mine.key"))}
    assert finish(lab.start("asymmctl", "run", lab.write(depot(2)), "--json", env=env))[0] == 0


@pytest.mark.parametrize(
    "line",
    [
        "key_file: {}",
        "node: {}",
        "{}: 1",
        "# {}",
        "control_keys: [{}",
        "neighbours: {{a: {{endpoint: 'ipc://a', public_key: {}}}}}",
        "problem: {{minimize: {}}}",
    ],
)
def test_a_secret_key_in_a_file_is_refused_and_not_repeated(lab, line):
    keys = Keys()
    (lab.folder / "bad.yaml").write_text(f"listen: ipc://b\n{line.format(keys.secret_text)}\n")
    code, out, err = lab.text("asymmd", "-c", "bad.yaml", "--json")
    assert code == 2
    assert "bad.yaml:2: a secret key" in err
    assert keys.secret.hex()[:12] not in out + err


def test_a_secret_key_in_other_wrong_places_is_not_repeated(lab, path):
    keys = keys_of(path)
    said = [check(lab, path, ASYMM_KEY_FILE=keys.secret_text)]
    for command in [
        ("asymmd", "-c", path.parent / "node.key"),
        ("asymmd", "-c", keys.secret_text),
        ("asymmctl", keys.secret_text),
        ("asymmctl", "pubkey", keys.secret_text),
        ("asymmctl", "status", "-c", path, f"--node-key={keys.secret_text}"),
    ]:
        code, out, err = lab.text(*command)
        assert code == 2
        said.append(out + err)
    edit(path, lambda node: node.update(key_file=keys.secret.hex()))
    said.append(check(lab, path))
    assert not any(keys.secret.hex()[:12] in text for text in said)


def neighbour(endpoint="ipc://east", **fields):
    return {"east": {"endpoint": endpoint, **fields}}


@pytest.mark.parametrize(
    ("has_keys", "changes", "words"),
    [
        (False, {"listen": "tcp://127.8.0.1:7401", "control": "tcp://[::1]:7400"}, None),
        (False, {"listen": "tcp://*:7401"}, "insecure: true"),
        (False, {"listen": "tcp://[::]:7401", "insecure": False}, "insecure: true"),
        (False, {"neighbours": neighbour("tcp://192.0.2.1:7401")}, "insecure: true"),
        (False, {"neighbours": neighbour("tcp://127.0.0.1.example.org:7401")}, "insecure: true"),
        (False, {"listen": "tcp://*:7401", "insecure": True}, None),
        (False, {"control": "tcp://*:7400", "insecure": True}, "control_keys"),
        (False, {"control": "ipc://@north"}, "every user"),
        (False, {"neighbours": neighbour(public_key=OTHER)}, "key_file"),
        (False, {"control_keys": [OTHER]}, "key_file"),
        (True, {"listen": "tcp://*:7401"}, None),
        (True, {"control": "tcp://*:7400"}, "control_keys"),
        (True, {"control": "tcp://*:7400", "control_keys": []}, "empty"),
        (True, {"control": "tcp://*:7400", "control_keys": [OTHER]}, None),
        (True, {"key_file": None}, "key_file"),
        (True, {"key_file": "absent.key"}, "keygen"),
        (True, {"neighbours": neighbour(), "insecure": True}, "needs one too"),
        (True, {"neighbours": neighbour(public_key=OTHER[:-1])}, "damaged"),
        (True, {"neighbours": {"east": {"public_key": OTHER}}}, "needs an `endpoint`"),
        (
            True,
            {"neighbours": {n: {"endpoint": f"ipc://{n}", "public_key": OTHER} for n in "ab"}},
            "same key",
        ),
    ],
)
def test_which_files_need_keys(lab, path, has_keys, changes, words):
    if not has_keys:
        edit(path, remove_keys)
    edit(path, lambda node: node.update(changes))
    error = check(lab, path)
    assert error is None if words is None else words in error and "node.yaml:" in error
