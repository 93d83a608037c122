"""Pyomo models go in, and come back with the values and duals that Ipopt gives."""

import shutil

import asymm
import numpy as np
import pyomo.environ as pyo
import pyomo.kernel
import pytest
from pytest import approx

SUFFIXES = ("dual", "ipopt_zL_out", "ipopt_zU_out", "rc")
# From Ipopt 3.14 through Pyomo, for the minimum. With `ipopt` on PATH, a test checks them again.
HS71 = {
    "x": [1, 4.7429996, 3.8211500, 1.3794083],
    "product": 0.5522937,
    "sphere": -0.1614686,
    "lower": [1.0878712, 0, 0, 0],
}
SENSES = pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])


def new_model():
    model = pyo.ConcreteModel()
    for name in SUFFIXES:
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT))
    return model


def hs71(sense, *parts):
    model = new_model()
    model.x = x = pyo.Var([1, 2, 3, 4], bounds=(1, 5), initialize={1: 1, 2: 5, 3: 5, 4: 1})
    costs = {"product": x[1] * x[4] * (x[1] + x[2] + x[3]), "sphere": x[3]}
    rows = {"product": pyo.prod(x.values()) >= 25, "sphere": sum(x[i] ** 2 for i in x) == 40}
    model.cost = pyo.Objective(expr=int(sense) * sum(costs[part] for part in parts), sense=sense)
    for part in parts:
        model.add_component(part, pyo.Constraint(expr=rows[part]))
    return model


def check_hs71(sense, north, south):
    sign = int(sense)
    assert north.dual[north.product] == approx(sign * HS71["product"], abs=1e-6)
    assert south.dual[south.sphere] == approx(sign * HS71["sphere"], abs=1e-6)
    for model in north, south:
        x = model.x.values
        assert [v.value for v in x()] == approx(HS71["x"], abs=1e-6)
        lower = [sign * model.ipopt_zL_out[v] for v in x()]
        assert lower == approx(HS71["lower"], abs=1e-6)
        assert [model.ipopt_zU_out[v] for v in x()] == approx([0] * 4, abs=1e-6)


def every_form(sense):
    """Each element wants to be 0, and is kept from it by another kind of limit."""
    model = new_model()
    model.x = x = pyo.Var(range(9), initialize=0.5)
    x[7].setlb(8)
    x[8].setub(-9)
    rows = [x[0] >= 1, x[1] <= -2, x[2] == 3, (4, x[3], 9), (-9, x[4], -5), (-1, x[5], 1)]
    model.rows = pyo.Constraint(range(7), rule=lambda _, i: [*rows, -(x[6] ** 3) >= 8][i])
    x[6].value = -1
    model.cost = pyo.Objective(expr=int(sense) * sum(v**2 for v in x.values()), sense=sense)
    return model


def check_every_form(sense, model):
    sign = int(sense)
    assert [v.value for v in model.x.values()] == approx([1, -2, 3, 4, -5, 0, -2, 8, -9], abs=1e-5)
    duals = [sign * model.dual[row] for row in model.rows.values()]
    assert duals == approx([2, -4, 6, 8, -10, 0, 1 / 3], abs=1e-5)
    assert sign * model.ipopt_zL_out[model.x[7]] == approx(16)
    assert sign * model.ipopt_zU_out[model.x[8]] == approx(-18)


def pair(north, south, **common):
    nodes = {"north": {"problem": north}, "south": {"problem": south}}
    return {"problem": common, "nodes": nodes, "edges": [("north", "south")]}


def aiming_at(target):
    model = new_model()
    model.x = pyo.Var()
    model.cost = pyo.Objective(expr=(model.x - target) ** 2)
    return model


@SENSES
@pytest.mark.parametrize("daemons", [False, True])
def test_hs71_comes_back_with_ipopts_values_and_duals(sense, daemons):
    north, south = hs71(sense, "product"), hs71(sense, "sphere")
    cluster = pair({"pyomo": north, "share": [north.x]}, {"pyomo": south, "share": ["x"]})
    assert asymm.solve(cluster, daemons=daemons, tolerance=1e-9).converged
    check_hs71(sense, north, south)
    assert cluster["nodes"]["north"]["problem"] == {"pyomo": north, "share": [north.x]}


@SENSES
@pytest.mark.parametrize("method", ["joint", "asymm"])
def test_every_form_of_limit_has_pyomos_sign(sense, method):
    model = every_form(sense)
    for _ in range(2):  # the second file has the first solve's suffixes in it
        assert asymm.solve({"nodes": {"a": {"problem": model}}}, method=method, tolerance=1e-9)
        check_every_form(sense, model)
    assert int(sense) * model.rc[model.x[8]] == approx(-18)


@SENSES
@pytest.mark.skipif(not shutil.which("ipopt"), reason="needs the program ipopt")
def test_the_expected_values_are_ipopts(sense):
    merged, forms = hs71(sense, "product", "sphere"), every_form(sense)
    for model in merged, forms:
        pyo.assert_optimal_termination(pyo.SolverFactory("ipopt").solve(model))
    check_hs71(sense, merged, merged)
    check_every_form(sense, forms)


@SENSES
def test_a_model_without_an_objective_takes_the_networks_sense(sense):
    north, south = aiming_at(0), aiming_at(0)
    north.cost.set_value(int(sense) * north.x**2)
    north.cost.sense = sense
    south.cost.deactivate()
    south.least = pyo.Constraint(expr=south.x >= 3)
    asymm.solve(pair(north, south, share=[north.x]))
    assert south.dual[south.least] == approx(6 * int(sense), abs=1e-4)


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_a_fixed_shared_variable_holds_the_network(domain):
    north, south = aiming_at(1), aiming_at(2)
    north.x.domain = domain
    north.x.fix(7)
    north.idle = pyo.Constraint(expr=north.x <= 8)
    south.x.setlb(0)
    result = asymm.solve(pair(north, south, share=["x"]))
    assert (result.objective, south.x.value) == approx((61, 7))
    assert (north.x.fixed, north.x.value, north.x.bounds) == (True, 7, (None, None))
    assert north.dual[north.idle] == south.ipopt_zL_out[south.x] == 0


def test_an_unused_shared_variable_is_bounded_passed_on_and_loaded():
    west, middle, east = aiming_at(2), new_model(), aiming_at(6)
    middle.x = pyo.Var(bounds=(None, 3))
    middle.spare = pyo.Var(within=pyo.Binary)
    west.x.setub(5)
    nodes = {name: {"problem": m} for name, m in enumerate([west, middle, east])}
    asymm.solve({"problem": {"share": ["x"]}, "nodes": nodes, "edges": [(0, 1), (1, 2)]})
    assert [m.x.value for m in (west, middle, east)] == approx([3, 3, 3], abs=1e-5)
    assert [m.rc[m.x] for m in (west, middle, east)] == approx([0, -4, 0], abs=1e-4)
    assert middle.spare.value is None


@pytest.mark.parametrize(
    "share",
    [
        lambda m: [m.b],
        lambda m: [m.b[:].x[:]],
        lambda m: ["b[1].x", "b['a b']"],
        lambda m: {"v": m.b},
    ],
)
def test_indexed_blocks_are_shared_and_other_variables_are_private(share):
    def build(target):
        model = new_model()
        model.own = pyo.Var(bounds=(target, None))
        model.b = pyo.Block([1, "a b"])
        for block in model.b.values():
            block.x = pyo.Var(["p,q", "é"])
        shared = [v for block in model.b.values() for v in block.x.values()]
        misses = sum((v - k * target) ** 2 for k, v in enumerate(shared))
        model.cost = pyo.Objective(expr=model.own**2 + misses)
        return model, shared

    (north, ours), (south, theirs) = build(1), build(3)
    asymm.solve(pair(*({"pyomo": m, "share": share(m)} for m in (north, south))))
    assert [v.value for v in ours + theirs] == approx([0, 2, 4, 6] * 2, abs=1e-5)
    assert [north.own.value, south.own.value] == approx([1, 3], abs=1e-5)
    assert [north.rc[north.own], south.rc[south.own]] == approx([2, 6], abs=1e-4)


def test_the_blocks_of_one_model_can_be_the_nodes():
    model = new_model()
    model.trade = pyo.Var()
    model.area = pyo.Block([1, -1])
    for sign, area in model.area.items():
        area.output = pyo.Var()
        area.demand = pyo.Constraint(expr=area.output - sign * model.trade == 5 + sign)
        area.cost = pyo.Objective(expr=area.output**2)
    asymm.solve(pair(*model.area.values(), share=[model.trade]))
    assert model.trade.value == approx(-1, abs=1e-5)
    assert [model.dual[area.demand] for area in model.area.values()] == approx([10, 10], abs=1e-4)
    with pytest.raises(asymm.Error, match="node `north` uses the same Var `trade`"):
        asymm.solve(pair(*model.area.values(), share=[]))


def test_a_renamed_matrix_is_shared_with_a_node_of_expressions():
    model = new_model()
    model.y = pyo.Var([10, 9], [1, 2, 3])
    model.y[9, 2].fix(-1)
    model.y[10, 1].setub(0)
    other = {
        "variables": {"w": {"shape": [2, 3]}},
        "parameters": {"t": np.arange(6).reshape(2, 3)},
        "minimize": "sumsq(w - t)",
    }
    assert asymm.solve(pair(model, other, share={"w": model.y}, arrays={"w": "y"})).converged
    values = [model.y[i, j].value for i in (9, 10) for j in (1, 2, 3)]
    assert values == approx([0, -1, 2, 0, 4, 5], abs=1e-5)
    assert model.ipopt_zU_out[model.y[10, 1]] == approx(-6, abs=1e-4)


def test_without_share_all_is_shared_with_a_warning():
    north, south = aiming_at(1), aiming_at(3)
    south.x.fix(5)
    with pytest.warns(asymm.InputWarning, match=r"\['problem'\]: .* shares `x`.* beside `pyomo`"):
        asymm.solve(pair(north, south))
    assert north.x.value == approx(5)


def test_start_loads_and_save_writes_the_models(tmp_path):
    north, south = aiming_at(1), aiming_at(3)
    path = asymm.save(pair(north, south, share=["x"]), tmp_path / "pair.yaml")
    assert asymm.solve(path).nodes["south"].variables["x"] == approx(2)
    assert north.x.value is None
    with asymm.start(pair(north, south, share=["x"])) as network:
        network.wait()
    assert north.x.value == approx(2)


def test_a_common_share_reaches_a_nl_file_too(tmp_path):
    north = aiming_at(1)
    aiming_at(3).write(str(tmp_path / "s.nl"), io_options={"symbolic_solver_labels": True})
    asymm.solve(pair(north, {"nl": tmp_path / "s.nl"}, share=[north.x]))
    assert north.x.value == approx(2)


@pytest.mark.parametrize("daemons", [False, True])
@pytest.mark.parametrize(
    ("row", "status"),
    [
        (lambda m: m.x**2 <= -1, "infeasible"),
        (lambda m: m.held >= 2, "infeasible"),
        (lambda m: pyo.log(-1 - m.x**2) <= 0, "failed"),
    ],
)
def test_only_a_solution_is_loaded(row, status, daemons):
    north, south = aiming_at(1), aiming_at(3)
    north.held = pyo.Var()
    north.held.fix(1)
    north.row = pyo.Constraint(rule=row)
    result = asymm.solve(pair(north, south, share=["x"]), daemons=daemons)
    assert result.status == status
    assert ".nl" not in result.reason and "/" not in result.reason
    assert (north.x.value, south.x.value, len(north.dual)) == (None, None, 0)


def with_parts(**parts):
    model = aiming_at(1)
    for name, part in parts.items():
        model.add_component(name, part)
    return model


def using(component, value=lambda c: c):
    return with_parts(n=component, row=pyo.Constraint(rule=lambda m: m.x <= value(m.n)))


def fixed_at(value):
    model = aiming_at(1)
    model.x.fix(value)
    return model


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (lambda: using(pyo.Var(within=pyo.Binary)), "integer or binary variables: `n`"),
        (lambda: with_parts(more=pyo.Objective(expr=1)), "several objectives: `cost`, `more`"),
        (lambda: using(pyo.Param(mutable=True)), r"Pyomo cannot write.*\(n\)"),
        (lambda: using(pyo.ExternalFunction(abs), lambda f: f(f.model().x)), "function"),
        (
            lambda: with_parts(rule=pyo.LogicalConstraint(expr=pyo.land(True))),
            "LogicalConstraint.*\\s*rule",
        ),
        (lambda: fixed_at(None), "fixed without a value: `x`"),
        (pyo.AbstractModel, "create_instance"),
        (lambda: with_parts(b=pyo.Block([1])).b, "one Block of pyomo.environ, not a IndexedBlock"),
        (pyomo.kernel.block, "not a block"),
        (lambda: {"pyomo": fixed_at(1), "share": []}, "no free variable"),
        (lambda: {"pyomo": "model.py"}, "not a str"),
        (lambda: {"pyomo": aiming_at(1), "minimize": "x"}, "not `minimize`"),
        (lambda: {"pyomo": aiming_at(1), "share": "x"}, "`share` must be a list"),
        (lambda: {"pyomo": aiming_at(1), "share": ["y"]}, "no component `y`"),
        (lambda: {"pyomo": aiming_at(1), "share": ["x["]}, r"no component `x\[`"),
        (lambda: {"pyomo": aiming_at(1), "share": ["cost"]}, "`cost` is not a Var"),
        (lambda: {"pyomo": using(pyo.Var()), "share": {"n": "x"}}, "would be called `n`"),
        (lambda: {"pyomo": aiming_at(1), "share": {"a": "x", "b": "x"}}, "both `a` and `b`"),
        (lambda: {"pyomo": with_parts(y=pyo.Var([1, 3])), "arrays": ["y"]}, "without gaps"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(problem, message):
    with pytest.raises(asymm.Error, match=message) as caught:
        asymm.solve(pair(aiming_at(0), problem(), share=["x"]))
    assert str(caught.value).startswith("cluster['nodes']['south']['problem']: ")
    assert "/" not in str(caught.value)
