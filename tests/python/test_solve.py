"""`solve`, its results and `save`."""

import json
import os
import pickle
import pty
import signal
import subprocess
import sys
from pathlib import Path

import asymm
import numpy as np
import pytest
from asymm import _programs

# Far too stiff to finish.
ENDLESS = {
    "problem": {"variables": {"x": {"start": 1}}, "minimize": "x^4"},
    "nodes": {"a": {}, "b": {"problem": {"minimize": "(x - 1)^4"}}},
    "edges": [["a", "b"]],
    "solver": {"method": "asymm", "step": "gradient", "penalty": 1e12, "tolerance": 1e-12},
}


def alone(**problem):
    return {"nodes": {"a": {"problem": problem}}}


@pytest.mark.parametrize("daemons", [False, True])
def test_a_dict_is_solved_and_nothing_is_left(towns, scratch, daemons):
    result = asymm.solve(towns, daemons=daemons, method="joint", tolerance=1e-8)
    assert (result.status, result.reason, result.method) == ("converged", None, "joint")
    assert result.objective == pytest.approx(540)
    assert result.nodes["north"].variables["output"] == pytest.approx(60)
    assert result.prices == {"shortfall": pytest.approx(12)}
    assert hasattr(result, "simulated_seconds") != daemons
    assert scratch.is_clean()


@pytest.mark.parametrize("daemons", [False, True])
@pytest.mark.parametrize("shape", [(7,), (3, 4), (300,), (150, 2), (2, 150)])
def test_arrays_go_in_and_out_to_the_bit(shape, daemons):
    values = np.random.default_rng(1).standard_normal(shape)
    values.flat[:4] = 5e-324, 0.1 + 0.2, 1e-300, 1e15 / 3
    values = np.asfortranarray(values)
    variables = {
        "x": {"shape": shape, "lower": values, "upper": values},
        "y": {"shape": shape, "lower": "c", "upper": "c"},
    }
    result = asymm.solve(alone(variables=variables, parameters={"c": values}), daemons=daemons)
    assert result.converged
    for array in result.nodes["a"].variables.values():
        assert array.shape == shape
        assert array.tobytes() == values.tobytes()


def test_any_kind_of_number_or_list_is_taken():
    pandas = pytest.importorskip("pandas")
    parameters = {
        "a": np.float32(0.5),
        "b": np.array([True, False]),
        "c": pandas.Series(np.arange(200)),
        "d": range(3),
        "e": [np.ones(2), (1, np.int8(2))],
        "f": np.array(2.0),
    }
    cluster = alone(
        variables={"x": {"upper": np.inf, "private": np.True_}, "z": {"shape": np.int64(2)}},
        parameters=parameters,
        minimize="(x - a - sum(b) - sum(c) - sum(d) - sum(e) - f)^2 + sumsq(z)",
    )
    assert asymm.solve(cluster).nodes["a"].variables["x"] == pytest.approx(19911.5)


def test_names_stay_text():
    names = ["007", "null", "a: b # c", "<b>\u00e9\U0001f600", 5]
    cluster = {
        "problem": {"variables": {"x": {}}, "minimize": "(x - 1)^2"},
        "nodes": {name: {} for name in names},
        "edges": {(names[0], name) for name in names[1:]},
    }
    result = asymm.solve(cluster)
    assert list(result.nodes) == list(map(str, names))
    assert "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"minimize": "outptu^2"}, "['minimize']", "did you mean `output`"),
        ({"subject_to": ["output >= 0", "output <="]}, "['subject_to'][1]", ""),
        ({"parameters": {"c": np.r_[np.ones(200), np.nan]}}, "['parameters']['c']", "[200] is NaN"),
        ({"parameters": {"c": np.ones((9, 9, 9))}}, "['parameters']['c']", "two axes"),
        ({"parameters": {"c": [[1, 2], [3]]}}, "['parameters']['c']", "row 2"),
        ({"parameters": {"c": np.ma.masked_equal([1, 2], 2)}}, "['parameters']['c']", "nan"),
        ({"parameters": {"c": np.array([1j])}}, "['parameters']['c']", "complex"),
        ({"variables": {"y": {"shape": 2, "lower": np.ones(0)}}}, "['variables']['y']", "lower"),
        ({"variables": {"y": {"lowre": 1}}}, "['variables']['y']['lowre']", "`lower`"),
    ],
)
def test_an_error_names_the_node_and_the_key(towns, scratch, change, key, words):
    towns["nodes"]["south"]["problem"]["parameters"].update(change.get("parameters", {}))
    towns["nodes"]["south"]["problem"] = change | towns["nodes"]["south"]["problem"]
    with pytest.raises(asymm.Error) as caught:
        asymm.solve(towns)
    assert f"cluster['nodes']['south']['problem']{key}: " in str(caught.value)
    assert words in str(caught.value)
    assert str(scratch.folder) not in str(caught.value)
    assert scratch.is_clean()


def test_an_error_in_the_common_problem_names_the_node(towns):
    del towns["nodes"]["south"]["problem"]["parameters"]["cost"]
    with pytest.raises(asymm.Error, match="south") as caught:
        asymm.solve(towns)
    assert "cluster['problem']['minimize']" in str(caught.value)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"metod": "joint"}, "keyword `metod`.*`method`"),
        ({"seed": -1}, "keyword `seed`"),
        ({"seed": 1, "daemons": True}, "simulator"),
    ],
)
def test_a_bad_keyword_is_named(towns, keywords, words):
    with pytest.raises(asymm.Error, match=words):
        asymm.solve(towns, **keywords)


def test_what_is_no_cluster_is_refused(towns, monkeypatch, tmp_path):
    towns["solver"] = towns
    for cluster, words in (7, "a dict or"), ("absent.yaml", "absent.yaml"), (towns, "itself"):
        with pytest.raises(asymm.Error, match=words):
            asymm.solve(cluster)
    monkeypatch.setenv("ASYMM_BIN", str(tmp_path))
    with pytest.raises(asymm.Error, match="ASYMM_BIN"):
        asymm.solve({})


def test_a_warning_is_a_python_warning_at_the_callers_line(towns):
    towns["nodes"]["south"]["problem"]["variables"] = {"output": {"private": True}}
    with pytest.warns(asymm.InputWarning, match=r"\['variables'\]\['output'\]: .*lower") as caught:
        assert asymm.solve(towns).converged
    assert caught[0].filename == __file__


@pytest.mark.parametrize("daemons", [False, True])
def test_no_convergence_is_a_result(scratch, daemons):
    result = asymm.solve(alone(variables={"x": {"start": -1}}, minimize="log(x)"), daemons=daemons)
    assert result.status == "failed"
    assert "log" in result.reason
    assert str(scratch.folder) not in repr(result) + result.nodes["a"].reason
    assert asymm.solve(ENDLESS, daemons=daemons, timeout=0).status == "limit"


def test_a_result_is_a_table_a_plot_and_text():
    pytest.importorskip("pandas")
    figure = pytest.importorskip("matplotlib.figure").Figure()
    cluster = alone(
        variables={"s": {}, "v": {"shape": 2}, "M": {"shape": [1, 2]}},
        minimize="(s - 1)^2 + sumsq(v - [2, 3]) + sumsq(M - 5)",
        subject_to=[{"cap": "M <= 4"}],
    )
    result = pickle.loads(pickle.dumps(asymm.solve(cluster)))
    frame = result.to_frame()
    assert list(frame) == ["node", "variable", "index", "value"]
    assert list(frame["index"]) == [None, 0, 1, (0, 0), (0, 1)]
    assert list(frame["value"]) == pytest.approx([1, 2, 3, 4, 4], abs=1e-4)
    assert abs(result.prices["cap"]) == pytest.approx(np.full((1, 2), 2), abs=1e-4)
    assert result.history["cycle"][-1] == result.cycles
    assert result.history["stationarity"][-1] == result.stationarity
    assert len(result.plot(figure.subplots()).lines) == 3
    assert "price of cap" in repr(result)
    with pytest.raises(asymm.Error, match="history=True"):
        asymm.solve(cluster, history=False).plot()


def test_a_saved_dict_can_move_and_be_split(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("here").mkdir()
    Path("here/t.csv").write_text("y\n1\n2\n")
    parameters = {"c": np.linspace(0, 1, 500), "y": {"csv": Path("here/t.csv"), "column": "y"}}
    cluster = alone(variables={"x": {}}, parameters=parameters, minimize="sumsq(x - c) + x*sum(y)")
    expected = asymm.solve(cluster).objective
    asymm.save(cluster, "here/net.yaml")
    Path("here").rename("there")
    assert asymm.solve("there/net.yaml").objective == expected
    control = _programs.find("asymmctl")
    subprocess.run([control, "split", "there/net.yaml", "--out", "net"], check=True)
    assert json.loads(subprocess.check_output([control, "check", "net/a/node.yaml", "--json"]))
    with pytest.raises(asymm.Error, match=r"\['minimize'\]"):
        asymm.save(alone(minimize="nothing"), "bad.yaml")
    assert not Path("bad.yaml").exists()


def test_the_example_of_the_manual(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(page.split("```python\n")[1].split("```")[0], {})
    assert capsys.readouterr().out.count("converged") == 2
    assert asymm.solve("towns.yaml").objective == pytest.approx(540)


def test_a_terminal_shows_a_bar_and_ctrl_c_leaves_nothing(scratch):
    ours, theirs = pty.openpty()
    # A shell's background job inherits an ignored SIGINT.
    script = "import asymm, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    script += f"asymm.solve({ENDLESS}, daemons=True, schedule='timer', wake_ms=50)"
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen([sys.executable, "-c", script], stderr=theirs, env=environment) as child:
        os.close(theirs)
        shown = b""
        try:
            while b"cycle" not in shown:
                shown += os.read(ours, 1000)
        finally:
            child.send_signal(signal.SIGINT)
    assert b"\r\033[K[" in shown
    assert b"KeyboardInterrupt" in os.read(ours, 10000)
    os.close(ours)
    assert scratch.is_clean()
