"""Prices, totals and maximized objectives, in results, summaries and reports."""

import copy
import html
import itertools

import pytest
from peer import Daemon


def network(common, **problems):
    names = list(problems)
    return {
        "problem": common,
        "nodes": {name: {"problem": problem} for name, problem in problems.items()},
        "edges": [list(pair) for pair in itertools.pairwise(names)],
    }


def market(demand=100, cap=40, least=10, most=20, floor=1):
    """Both constraints bind, as do a lower and an upper bound of `g`, and a's bound on `own`."""
    g = {"shape": 4, "lower": [0, 0, least, 0], "upper": [200, 200, 200, most]}
    rules = [{"balance": f"sum(g) == {demand}"}, {"cap": f"g[0] <= {cap}"}, {"far": "g[1] <= 90"}]
    own = {"own": {"lower": floor, "private": True}}
    return network(
        {"variables": {"g": g}, "subject_to": rules},
        a={"variables": own, "minimize": "10*g[0] + 0.1*g[0]^2 + 3*own"},
        b={"minimize": "20*g[1] + 0.1*g[1]^2"},
        c={"minimize": "50*g[2] + g[3]"},
    )


def solve(lab, cluster, *options):
    code, result = lab.ctl("sim", lab.write(cluster), *options)
    assert code == 0
    return result


def summary(lab, *arguments):
    code, out, _ = lab.text("asymmctl", *arguments)
    assert code == 0
    return out


@pytest.mark.parametrize("method", ["joint", "asymm"])
def test_prices_agree_with_finite_differences(lab, method):
    def slope(name, at):
        low, high = (solve(lab, market(**{name: at + h}))["objective"] for h in (-0.5, 0.5))
        return pytest.approx(high - low, rel=1e-3)

    result = solve(lab, market(), "--set", f"solver.method={method}")
    balance, cap, far = result["constraints"]
    assert (balance["price"], balance["copies"]) == (slope("demand", 100), 3)
    assert (-cap["price"], cap["binds"]) == (slope("cap", 40), 1)
    assert (far["price"], far["binds"]) == (0, 0)
    bounds = {bound["variable"]: bound for bound in result["bounds"]}
    assert bounds["g"]["lower"] == [0, 0, slope("least", 10), 0]
    assert -bounds["g"]["upper"][3] == slope("most", 20)
    assert bounds["own"] == {"variable": "own", "node": "a", "lower": slope("floor", 1)}
    shares = [node["bound_multipliers"]["g"]["lower"][2] for node in result["nodes"].values()]
    assert sum(shares) == slope("least", 10)


@pytest.mark.parametrize(
    ("private", "first", "second", "prices"),
    [
        (False, {"let": {"y": "x"}, "parameters": {"c": 1}}, {}, [8]),
        (True, {"let": {"y": "x"}, "parameters": {"c": 1}}, {}, [4, 4]),
        (False, {"let": {"y": "x"}, "parameters": {"c": 1}}, {"parameters": {"c": 2}}, [8, 0]),
        (False, {"let": {"y": "x"}, "parameters": {"c": 1}}, {"let": {"y": "2*x"}}, [0, 5]),
    ],
)
def test_only_the_same_function_of_the_same_variables_is_a_copy(
    lab, private, first, second, prices
):
    common = {
        "variables": {"x": {"private": private}},
        "minimize": "(x - 3)^2",
        "subject_to": [{"cap": "y <= c"}],
    }
    other = copy.deepcopy(first) | second
    other["parameters"] = {"unused": [1, 2]} | other["parameters"]
    result = solve(lab, network(common, a=first, b=other))
    assert [c["price"] for c in result["constraints"]] == pytest.approx(prices, abs=1e-3)


def test_summaries_and_reports_give_the_whole_price(lab):
    page = lab.folder / "page.html"
    folder = lab.folder / "net"
    path = lab.write(market())
    texts = [summary(lab, command, path) for command in ("sim", "run")]
    for file in lab.split(market()).values():
        folder = file.parent.parent
        Daemon(lab, file)
    texts += [summary(lab, command, folder) for command in ("wait", "result")]
    for text in texts:
        assert "  balance: binds, price 26\n  cap: binds, price 8\n  far: does not bind\n" in text
        assert "  own at a: lower bound binds, price 3\n" in text
    assert "this node's share" in summary(lab, "result", file)
    summary(lab, "report", folder, "--report", page)
    assert "<th>balance</th><td class='status'>binds</td><td>26</td>" in page.read_text()


def test_totals_show_and_helpers_do_not(lab):
    plant = {
        "variables": {"out": {"private": True}},
        "totals": {"short": "-out"},
        "minimize": "out^2 + abs(out)",
    }
    common = {"subject_to": [{"<met>": "short <= 0"}]}
    cluster = network(common, a=plant, town={"totals": {"short": "10"}}, b=copy.deepcopy(plant))
    result = solve(lab, cluster)
    assert result["totals"]["short"] == pytest.approx({"value": 0, "price": 11}, abs=1e-3)
    assert [(c["copies"], round(c["price"], 3)) for c in result["constraints"]] == [(3, 11)]
    page, trace = lab.folder / "page.html", lab.folder / "trace.csv"
    text = summary(lab, "run", lab.write(cluster), "--report", page, "--trace", trace)
    names = [line.split()[0] for line in text.split("\n\n", 1)[1].splitlines() if line]
    assert names == ["out", "out", "short:", "<met>:"]
    assert "<met>" in html.unescape(page.read_text())
    assert "<met>" not in page.read_text()
    assert page.read_text().count("<figcaption>") == 1
    header = trace.read_text().splitlines()[0].split(",")
    assert [column for column in header if column.startswith("var.")] == ["var.out"]


def test_a_maximum_is_shown_as_it_was_written(lab):
    common = {"variables": {"x": {}}}
    cluster = network(common, a={"maximize": "7 - (x - 1)^2"}, b={})
    result = solve(lab, cluster)
    assert result["maximized"] == -result["objective"] == pytest.approx(7)
    assert "objective     7 (maximized)\n" in summary(lab, "sim", lab.write(cluster))
    cluster["nodes"]["b"]["problem"] = {"minimize": "x^2"}
    mixed = solve(lab, cluster)
    assert "maximized" not in mixed
    assert mixed["nodes"]["a"]["maximized"] == pytest.approx(6.75)


def test_an_unsolved_problem_has_no_prices(lab):
    code, result = lab.ctl("sim", lab.write(market(demand=1000)))
    assert code == 1
    assert not {"constraints", "bounds"} & set(result)
