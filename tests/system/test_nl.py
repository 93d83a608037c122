"""Models in .nl files."""

import math
import os
import random
import shutil
import subprocess
import sys

import pytest
from harness import finish
from nl_files import ANSWER, BODY, CONF, HEADER, content, small, write
from pytest import approx

HS71 = [1, 4.7429996, 3.8211500, 1.3794083]


@pytest.fixture
def with_ampl(lab):
    _, report = lab.ctl("check", lab.write(network(write_small(lab, "abs v0"))))
    if "lacks the AMPL solver library" in report.get("error", ""):
        pytest.skip("built without the AMPL solver library")


@pytest.fixture(params=["tape", "library"])
def by_road(request):
    """Adds abs(0) to an objective, if the AMPL solver library is to compute the model."""
    if request.param == "tape":
        return lambda objective: objective
    request.getfixturevalue("with_ampl")
    return lambda objective: f"+ abs 0 {objective}"


def network(*problems):
    names = "pqr"[: len(problems)]
    return {
        "nodes": {name: {"problem": each} for name, each in zip(names, problems, strict=True)},
        "edges": [[names[0], other] for other in names[1:]],
        "solver": {"tolerance": 1e-9},
    }


def solve(lab, *problems):
    code, result = lab.ctl("sim", lab.write(network(*problems)))
    assert code == 0, result
    return result


def write_small(lab, *arguments, **options):
    return write(lab.folder, small(*arguments, **options), columns="xy", rows=["limit"])


def refusal(lab, *problems):
    code, result = lab.ctl("check", lab.write(network(*problems)))
    assert code == 2, result
    assert "cluster.yaml:" in result["error"]
    return result["error"]


@pytest.mark.parametrize("method", ["asymm", "joint"])
def test_hs71_on_real_daemons(lab, method):
    code, result = lab.ctl("run", CONF / "hs71.yaml", "--set", f"solver.method={method}")
    assert (code, result["method"]) == (0, method)
    assert result["objective"] == approx(17.0140173, abs=1e-7)
    for node in result["nodes"].values():
        x = [node["variables"][f"x[{i}]"] for i in (1, 2, 3, 4)]
        assert x == approx(HS71, abs=1e-6)
        assert math.prod(x) >= 25 - 1e-7
        assert sum(each**2 for each in x) == approx(40, abs=1e-7)
    found = {m["name"]: m["value"] for n in result["nodes"].values() for m in n["multipliers"]}
    assert found == approx({"product": 0.5522937, "sphere": 0.1614686}, abs=1e-5)
    lab.assert_nothing_left()


@pytest.mark.parametrize("binary", [False, True])
def test_ranges_maximization_starts_and_defined_variables(lab, binary):
    hints = [("S", 4, 1, "scale"), ("", 0, 0.5), ("S", 1, 1, "rank"), ("", 0, 7)]
    hints += [("d", 1), ("", 0, 1.0)]
    problem = write(lab.folder, content(binary, body=[*hints, *BODY]))
    assert lab.ctl("check", lab.write(network(problem)))[1]["warnings"] == []
    node = solve(lab, problem)["nodes"]["p"]
    assert node["variables"] == approx(ANSWER, abs=1e-6)
    assert node["objective"] == approx(0.8**2 + 1.6**2 + 4)
    assert node["maximized"] == -node["objective"]
    assert node["multipliers"] == [
        {
            "name": "range",
            "constraint": "0 <= body[0] <= 4",
            "value": approx([0, 3.2], abs=1e-5),
            "binds": [0, 1],
            "price": approx([0, 3.2], abs=1e-5),
        },
        {
            "name": "floor",
            "constraint": "body[1] >= 1",
            "value": approx(4, abs=1e-5),
            "binds": 1,
            "price": approx(4, abs=1e-5),
        },
    ]


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(
    ("objective", "defined"),
    [
        ("+ + ^ v0 2 ^ v1 2 v2", ["^ v0 2"]),
        ("+ v4 * v3 sin v4", ["cos v0", "v2", "+ v3 sin * 2 v1"]),
    ],
)
@pytest.mark.usefixtures("with_ampl")
def test_defined_variables_have_exact_derivatives_in_the_library(lab, objective, defined, binary):
    problem = write_small(lab, f"+ abs 0 {objective}", defined=defined, binary=binary)
    code, result = lab.ctl("check", lab.write(network(problem)))
    assert code == 0, result


def test_solves_defined_variables_that_are_too_nested_to_write_out(lab, by_road):
    halves = [f"* 0.5 + v{k} v{k}" for k in range(2, 42)]
    problem = write_small(lab, by_road("+ v42 ^ + v1 3 2"), defined=["^ - v0 1 2", *halves])
    assert solve(lab, problem)["nodes"]["p"]["variables"] == approx({"x": 2, "y": -2}, abs=1e-6)


def test_a_start_outside_the_domain_is_not_damage(lab, by_road):
    problem = write_small(lab, by_road("+ - v0 sqrt v0 v1"), "log v1", lower=0.0)
    assert solve(lab, problem)["nodes"]["p"]["variables"] == approx({"x": 0.25, "y": 1}, abs=1e-6)


@pytest.mark.parametrize("method", ["asymm", "joint"])
@pytest.mark.parametrize(
    ("prefix", "infix", "lower"),
    [
        ("tanh * 200 v0", "tanh(200*x)", 1.0),
        ("/ 1 + 1 exp * 150 v0", "1/(1 + exp(150*x))", 1.0),
        ("^ v0 1.5", "x^1.5", 0.0),
        ("logistic * 900 v0", "sigmoid(900*x)", 1.0),
        ("signpow v0 1.5", "x^1.5", 0.0),
    ],
)
def test_a_model_that_saturates_solves_as_its_expression_does(lab, prefix, infix, lower, method):
    from_file = write_small(lab, f"+ + {prefix} ^ - v0 6 2 ^ - v1 2 2", lower=lower)
    written = {
        "variables": {name: {"lower": lower} for name in "xy"},
        "minimize": f"{infix} + (x - 6)^2 + (y - 2)^2",
        "subject_to": ["x + y >= 0"],
    }
    answers = []
    for problem in (from_file, written):
        cluster = lab.write(network(problem))
        code, result = lab.ctl("sim", cluster, "--set", f"solver.method={method}")
        assert code == 0, result
        answers.append(result["nodes"]["p"]["variables"])
    assert answers[0] == approx(answers[1], abs=1e-7)


def test_names_the_operation_that_is_undefined(lab):
    problem = write_small(lab, "+ v0 v1", "log - v0 20")
    (warning,) = lab.ctl("check", lab.write(network(problem)))[1]["warnings"]
    assert "model.nl: log(-20) in `limit` is undefined" in warning


@pytest.mark.usefixtures("with_ampl")
def test_a_hessian_too_dense_for_the_tape_still_allows_the_joint_step(lab):
    size = 2300
    header = [f"{size} 0 1 0 0", "0 1", "0 0", f"0 {size} 0", "0 0 0 1", "0 0 0 0 0"]
    header += [f"0 {size}", "0 0", "0 0 0 0 0"]
    body = [("O", 0, 0), ("o", 46), ("o", 54), ("", size), *(("v", j) for j in range(size))]
    body += [("b",), *[("3",)] * size, ("G", 0, size), *(("", j, 0.0) for j in range(size))]
    columns = [f"x{j}" for j in range(size)]
    cluster = network(write(lab.folder, content(False, header, body), columns, rows=["goal"]))
    code, result = lab.ctl("check", lab.write({**cluster, "solver": {"method": "joint"}}))
    assert code == 0, result


def test_says_which_operators_cannot_be_mixed(lab):
    error = refusal(lab, write_small(lab, "+ abs v0 logistic v1"))
    assert all(word in error for word in ("`abs`", "`logistic`"))
    assert "damaged" not in error


@pytest.mark.parametrize("stem", ["model", "model ", "model.nl"])
def test_opens_the_file_that_is_named(lab, by_road, stem):
    def write_target(target, name):
        data = small(by_road(f"+ ^ - v0 {target} 2 ^ v1 2"))
        return write(lab.folder, data, columns="xy", stem=name, rows=["limit"])

    for other in ("model", f"{stem}.nl"):
        write_target(7, other)
    assert solve(lab, write_target(3, stem))["nodes"]["p"]["variables"]["x"] == approx(3)


@pytest.mark.usefixtures("with_ampl")
def test_the_library_names_the_constraint_whose_derivative_is_undefined(lab):
    problem = write_small(lab, "+ abs 0 + v0 v1", "- sqrt - v0 v0 1")
    code, result = lab.ctl("sim", lab.write(network(problem)))
    assert (code, result["status"]) == (1, "failed")
    assert "a derivative of constraint `limit`" in result["reason"]


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_refuses_what_casadi_misnumbers(lab, line_end):
    def as_casadi(data):
        data = data.replace(b"\n ", b"\n").replace(b"\n2 2\n0 0\n", b"\n2 2\n4 4\n")
        return write(lab.folder, data.replace(b"\n", line_end), columns="xy", rows=["limit"])

    assert "casadi_nl.py" in refusal(lab, as_casadi(small("* v0 v0", defined=["+ v1 v2"])))
    assert solve(lab, as_casadi(small("^ + v0 v1 2")))["objective"] == approx(0)


def test_names_decide_what_is_shared(lab):
    first = write(lab.folder)
    second = write(lab.folder, columns="bace", stem="swapped")
    for node in solve(lab, first, second)["nodes"].values():
        assert node["variables"] == approx({**ANSWER, "a": 2, "b": 2}, abs=1e-6)
    nodes = solve(lab, {**first, "share": ["c"]}, second)["nodes"]
    assert nodes["p"]["private"] == ["a", "b", "e"]
    assert [nodes[name]["variables"]["a"] for name in "pq"] == approx([2.6, 1.4], abs=1e-6)


def test_shares_scalars_and_arrays_with_expressions(lab):
    model = write(lab.folder, columns=["x[2]", "x[1]", "c", "e"])
    other = {
        "variables": {"x": {"shape": 2}, "c": {}},
        "subject_to": ["x[0] <= 0.5", "c >= 2"],
    }
    assert "add `arrays: [x]`" in refusal(lab, model, other)
    for node in solve(lab, {**model, "arrays": ["x"]}, other)["nodes"].values():
        assert node["variables"]["x"] == approx([0.5, 3], abs=1e-6)
        assert node["variables"]["c"] == approx(2, abs=1e-6)
    assert "is a scalar in node `p`" in refusal(lab, model, {"variables": {"c": {"shape": 2}}})


def test_a_matrix_is_gathered_row_by_row(lab):
    model = write(lab.folder, columns=["m[1,0]", "m[0,1]", "m[1,1]", "m[0,0]"])
    rows = solve(lab, {**model, "arrays": ["m"]})["nodes"]["p"]["variables"]["m"]
    assert rows == [approx([-1, 1.4], abs=1e-6), approx([2.6, 1], abs=1e-6)]


def test_split_carries_the_files(lab):
    (lab.folder / "models").mkdir()
    write(lab.folder / "models")
    files = lab.split(network({"nl": "models/model.nl", "share": ["a"]}))
    shutil.rmtree(lab.folder / "models")
    code, result, _ = finish(lab.start("asymmd", "-c", files["p"], "--once"))
    assert code == 0
    assert result["variables"] == approx(ANSWER, abs=1e-6)
    assert (result["multipliers"][0]["name"], result["private"]) == ("range", ["b", "c", "e"])


@pytest.mark.parametrize(
    ("line", "text", "words"),
    [
        (5, "0 1 0 0 0", "integer or binary"),
        (5, "0 0 0 0 1", "integer or binary"),
        (1, "0 1 1 0", "complementarity"),
        (0, "4 3 1 1 0 1", "logical"),
        (4, "0 1 0 1", "imported functions"),
        (0, "2000000000 3 1 1 0", "damaged"),
        (3, "0 9 0", "damaged"),
        (6, "words", "damaged"),
    ],
)
def test_refuses_by_the_header(lab, line, text, words):
    header = [text if i == line else old for i, old in enumerate(HEADER)]
    assert words in refusal(lab, write(lab.folder, content(header=header)))


def test_refuses_special_ordered_sets(lab):
    body = [("S", 0, 1, "sosno"), ("", 0, 1), *BODY]
    assert "special ordered sets" in refusal(lab, write(lab.folder, content(body=body)))


@pytest.mark.parametrize(
    ("columns", "keys", "words"),
    [
        ("abc", {}, "4 variables, but the .col file names 3"),
        ("abcdef", {}, "4 variables, but the .col file names 6"),
        ("abca", {}, "two variables are named `a`"),
        (["a", "", "c", "e"], {}, "model.col:2"),
        (["alpha", *"bce"], {"share": ["alpah"]}, "did you mean `alpha`"),
        ("abce", {"share": "a"}, "a list of names"),
        ("abce", {"arrays": ["x"]}, "no `x[...]`"),
        (["x[1]", "x[3]", "c", "e"], {"arrays": ["x"]}, "without gaps"),
        ("abce", {"minimize": "a"}, "cannot also have `minimize`"),
        ("abce", {"nl": "model.col"}, "ends in .nl"),
        ("abce", {"nl": "absent.nl"}, "cannot open"),
    ],
)
def test_refuses_wrong_names_and_keys(lab, columns, keys, words):
    assert words in refusal(lab, {**write(lab.folder, columns=columns), **keys})


def test_needs_the_col_file_but_not_the_row_file(lab):
    problem = write(lab.folder)
    (lab.folder / "model.row").write_text("range\n")
    assert ".row file has 1 names" in refusal(lab, problem)
    (lab.folder / "model.row").unlink()
    assert "name" not in solve(lab, problem)["nodes"]["p"]["multipliers"][0]
    (lab.folder / "model.col").unlink()
    assert "no .col file" in refusal(lab, problem)


@pytest.mark.parametrize("binary", [False, True])
def test_refuses_a_file_cut_at_any_segment(lab, binary):
    starts = [i for i, line in enumerate(BODY) if line[0] in set("CVOxrbkJG")]
    whole = content(binary)
    for data in [b"", whole[:20], whole[:-3], *(content(binary, body=BODY[:i]) for i in starts)]:
        assert "damaged" in refusal(lab, write(lab.folder, data))


def test_refuses_a_linear_part_that_does_not_fit_the_columns(lab):
    at = BODY.index(("J", 1, 1)) + 1
    body = [*BODY[:at], ("", 0, 1.0), *BODY[at + 1 :]]
    assert "damaged" in refusal(lab, write(lab.folder, content(body=body)))


def test_survives_changed_bytes(lab):
    seed = 1
    generator = random.Random(seed)
    for attempt in range(40):
        data = bytearray(content(binary=attempt % 2 == 1))
        data[generator.randrange(len(data))] = generator.choice(b"0129-vnoV\n\x00\x7f")
        write(lab.folder, bytes(data))
        code, result = lab.ctl("check", lab.write(network({"nl": "model.nl"})))
        assert code in (0, 2), (seed, attempt, result)


CASADI_MODELS = """
import casadi
from casadi_nl import write_nl

x = casadi.SX.sym("x", 4)
ends = x[0] * x[3]
first = {"x": x, "f": ends * casadi.sum1(x[:3]) + x[2], "g": ends * x[1] * x[2]}
write_nl("first", first, x0=[1, 5, 5, 1], lbx=1, ubx=5, lbg=25)
write_nl("second", {"x": x[::-1], "g": casadi.sumsqr(x)}, x0=[1, 5, 5, 1], lbg=40, ubg=40)
"""


def test_models_from_casadi(lab):
    python = os.environ.get("CASADI_PYTHON")
    if python is None:
        pytest.importorskip("casadi")
    subprocess.run(
        [python or sys.executable, "-B", "-c", CASADI_MODELS],
        cwd=lab.folder,
        env={**os.environ, "PYTHONPATH": str(CONF)},
        check=True,
    )
    result = solve(lab, {"nl": "first.nl"}, {"nl": "second.nl"})
    assert result["objective"] == approx(17.0140173, abs=1e-6)
    for node in result["nodes"].values():
        assert [node["variables"][f"x_{i}"] for i in range(4)] == approx(HS71, abs=1e-5)


@pytest.mark.parametrize("extension", ["nl", "col", "row"])
def test_no_output_replaces_a_file_of_the_model(lab, extension):
    shutil.copytree(CONF / "hs71", lab.folder / "hs71")
    cluster = shutil.copy(CONF / "hs71.yaml", lab.folder)
    victim = lab.folder / f"hs71/south.{extension}"
    victim.chmod(0o644)
    before = victim.read_text()
    code, refusal = lab.ctl("sim", cluster, "--trace", victim)
    assert (code, victim.read_text()) == (2, before)
    assert "is the input file" in refusal["error"]


@pytest.mark.parametrize("named", ["m.nl", "m.nl.nl"])
def test_the_named_file_is_read_and_not_its_namesake(lab, by_road, named):
    centres = {"m.nl": 1, "m.nl.nl": 2}
    for name, centre in centres.items():
        problem = write_small(lab, by_road(f"+ ^ - v0 {centre} 2 ^ v1 2"))
        written = lab.folder / problem["nl"]
        for suffix in ".nl", ".col", ".row":
            shutil.copy(written.with_suffix(suffix), (lab.folder / name).with_suffix(suffix))
    x = solve(lab, {"nl": named})["nodes"]["p"]["variables"]["x"]
    assert x == approx(centres[named], abs=1e-6)
