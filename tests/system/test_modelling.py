"""docs/modelling.md shows the files of conf/, and what its commands print."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
GUIDE = (ROOT / "docs/modelling.md").read_text()
FILES = re.findall(r"^\[(conf/\S+)\]\S+:\n\n```yaml\n(.*?)```", GUIDE, re.MULTILINE | re.DOTALL)
SESSIONS = dict(re.findall(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", GUIDE, re.MULTILINE))
EXCERPTS = re.findall(r"^```python\n(.*?)```", GUIDE, re.MULTILINE | re.DOTALL)
OBJECTIVES = re.findall(r"^\| [^|]+ \| `(.*X @ w.*)` \|$", GUIDE, re.MULTILINE)
NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)")


@pytest.fixture(autouse=True)
def examples(lab):
    shutil.copytree(ROOT / "conf", lab.folder / "conf", ignore=shutil.ignore_patterns("compose"))


def reads_as(printed, quoted):
    """The same words, and numbers that differ by no more than a solve's accuracy."""
    if len(parts := re.split(r" \.\.\.(?= |$)", quoted)) > 1:
        return re.fullmatch(".*".join(map(re.escape, parts)), printed) is not None
    ours, theirs = (NUMBER.split(" ".join(line.split())) for line in (printed, quoted))
    numbers = pytest.approx([float(word) for word in theirs[1::2]], rel=2e-5, abs=1e-4)
    return ours[::2] == theirs[::2] and [float(word) for word in ours[1::2]] == numbers


def solve_edited(lab, name, old, new):
    path = lab.folder / "conf" / name
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    code, result = lab.ctl("sim", path)
    assert (code, result["status"]) == (0, "converged")
    return result


def test_no_block_escapes_these_tests():
    assert len(FILES) == GUIDE.count("```yaml") > 0
    assert len(SESSIONS) == GUIDE.count("$ asymmctl") > 0
    assert GUIDE.count("```") == 2 * (len(FILES) + len(EXCERPTS) + GUIDE.count("```console"))
    assert all(SESSIONS.values()) and OBJECTIVES


def test_the_python_excerpts_are_the_examples_own_lines():
    source = (ROOT / "conf/hospitals.py").read_text()
    assert EXCERPTS
    assert [line for line in "".join(EXCERPTS).splitlines() if line not in source] == []


@pytest.mark.parametrize(("name", "quoted"), FILES, ids=[name for name, _ in FILES])
def test_a_file_is_quoted_whole(name, quoted):
    assert (ROOT / name).read_text() == quoted


@pytest.mark.parametrize("command", SESSIONS)
def test_a_command_prints_what_is_quoted(lab, command):
    code, out, err = lab.text(*shlex.split(command))
    quoted = SESSIONS[command]
    assert (code, err) == (0 if " check " in command or quoted.startswith("converged") else 1, "")
    printed = iter(out.splitlines())
    for line in quoted.splitlines():
        if line.strip() not in ("", "..."):
            assert any(reads_as(found, line) for found in printed), f"{line}\nis not in\n{out}"


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_other_regressions_converge(lab, objective):
    solve_edited(lab, "lasso.yaml", "sumsq(X @ w - y)/2 + penalty*sum(abs(w))", objective)


def test_the_lasso_finds_the_planted_features(lab):
    weights = lab.ctl("sim", "conf/lasso.yaml")[1]["nodes"]["lab1"]["variables"]["w"]
    assert [k for k, weight in enumerate(weights) if abs(weight) >= 1e-6] == [0, 3, 6]


def test_a_wider_pipe_saves_its_price(lab):
    wider = solve_edited(lab, "guide/borders.yaml", "width: 15", "width: 15.01")
    assert (1825 - wider["objective"]) / 0.01 == pytest.approx(30, abs=0.1)


@pytest.mark.parametrize(
    ("name", "old", "new", "variable", "value"),
    [
        ("unbounded", "lower: 0", "lower: 0, upper: 7", "trade", 7),
        ("stalled", "start: 3", "start: 3, lower: 1.000001", "order", 1),
        ("failed", "size: {}", "size: {start: 150, lower: 100}", "size", 101),
    ],
)
def test_the_remedies_work(lab, name, old, new, variable, value):
    for node in solve_edited(lab, f"guide/{name}.yaml", old, new)["nodes"].values():
        assert node["variables"][variable] == pytest.approx(value, abs=1e-3)
