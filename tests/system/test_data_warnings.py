"""A table that can be read in two ways: whatever reads it says which way it took."""

import pytest
from harness import parse, until
from nl_files import small, write
from peer import Daemon, edit

PARAMETERS = {"p": {"csv": "t.csv", "column": "x"}}
PROBLEM = {"variables": {"y": {}}, "parameters": PARAMETERS, "minimize": "sumsq(y - p)"}
CLUSTER = {"nodes": {"a": {"problem": PROBLEM}}}
TABLE = "x;z\n1.234;1\n"
WARNING = "t.csv:2: column 1 (`x`): `1.234` is read with a decimal point"


@pytest.mark.parametrize("command", [["check"], ["sim"], ["run"], ["split", "--out", "net"]])
def test_each_command_warns_once(lab, command):
    (lab.folder / "t.csv").write_text(TABLE)
    code, out, err = lab.text("asymmctl", *command, lab.write(CLUSTER))
    assert code == 0
    assert (out + err).count(WARNING) == 1


def test_the_daemon_warns_at_its_start_and_at_a_reload(lab):
    (lab.folder / "t.csv").write_text(TABLE)
    path = lab.split(CLUSTER)["a"]
    (path.parent / "t.csv").write_text(TABLE)
    edit(path, lambda node: node["problem"].update(parameters=PARAMETERS))
    daemon = Daemon(lab, path)
    until(lambda: daemon.log().count(WARNING) == 1)
    assert lab.ctl("reload", "-c", path, "--timeout", 60)[0] == 0
    assert daemon.log().count(WARNING) == 2
    assert WARNING in lab.text("asymmctl", "status", "-c", path)[1]
    (path.parent / "t.csv").write_text("x\n1\n")
    assert lab.ctl("reload", "-c", path, "--timeout", 60)[0] == 0
    assert lab.ctl("status", "-c", path)[1]["warnings"] == []


def sites(lab, tables, shape=(), **options):
    """A node for each table, all fitting one y to their own p."""
    nodes = {}
    for name, table in zip("ab", tables, strict=False):
        (lab.folder / f"{name}.csv").write_text(table)
        nodes[name] = {"problem": {"parameters": {"p": {"csv": f"{name}.csv", **options}}}}
    problem = {"variables": {"y": {"shape": list(shape)}}, "minimize": "sumsq(p - y)"}
    edges = [list(nodes)] if len(nodes) > 1 else []
    return lab.write({"problem": problem, "nodes": nodes, "edges": edges})


def warnings_of(lab, path):
    code, report = lab.ctl("check", path)
    assert code == 0, report
    return report["warnings"]


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        ("x\n1\n\n5\n", {"missing": 0}, "a.csv:3: this record is empty, and is left out;"),
        ("x,z\n,\n1,2\n5,2\n\n2,2\n", {}, "a.csv:2: this record is empty, and is left out, like 1"),
        ('x,z\n1,"a\nb"\n\n5,c\n', {}, "a.csv:4: this record is empty"),
        ('x,z\n1,"a\n\nb"\n5,c\n', {}, None),
        ("x\n1\n\n5\n", {"ignore_lines": [3]}, None),
        ("x\n1\n5\n\n6\n\n", {"ignore_lines": [5]}, None),
        ("x\n\n1\n\n5\n", {}, None),
    ],
)
def test_an_empty_record_is_named(lab, table, options, expected):
    found = warnings_of(lab, sites(lab, [table], column="x", **options))
    assert [expected in each for each in found] == ([True] if expected else [])


def test_headers_in_another_order_are_named_unless_columns_are_chosen(lab):
    tables = ["id,age,bmi\nk,40,24\n", "BMI,age\n25,55\n"]
    (warning,) = warnings_of(lab, sites(lab, tables, [2]))
    assert "b.csv: the matrix has `BMI` as column 1" in warning and "a.csv has `age`" in warning
    assert warnings_of(lab, sites(lab, tables, [2], columns=["age", "bmi"])) == []
    assert warnings_of(lab, sites(lab, [tables[0], "Age,bmi\n55,25\n"], [2])) == []


@pytest.mark.parametrize("command", ["sim", "run"])
@pytest.mark.parametrize("options", [{"column": "x"}, {"shape": [2]}])
@pytest.mark.parametrize("header", ["x,z\n", "x;z"])
def test_a_table_without_records_adds_nothing(lab, command, options, header):
    path = sites(lab, ["x,z\n1,7\n5,7\n", header], **options)
    code, out, err = lab.text("asymmctl", command, path, "--json")
    assert code == 0 and parse(out)["objective"] == pytest.approx(8)
    assert err.count("b.csv:1: the table has a header and no records") == 1


@pytest.mark.parametrize(
    "table", ["x\nTRUE\nfalse\nNA\nFalse\n", "z;x\nTrue;True\nTrue;False\nTrue;\nTrue;False\n"]
)
def test_flags_chosen_by_name_are_ones_and_zeros(lab, table):
    code, result = lab.ctl("sim", sites(lab, [table], column="x", missing=0))
    assert code == 0 and result["objective"] == pytest.approx(0.75)
    assert result["nodes"]["a"]["variables"]["y"] == pytest.approx(0.25)


def test_a_flag_among_numbers_is_refused(lab):
    _, report = lab.ctl("check", sites(lab, ["x\n2.5\nTRUE\n"], column="x"))
    assert "`TRUE` is not a finite number" in report["error"]


@pytest.mark.parametrize("count", [1, 20])
@pytest.mark.parametrize("is_cluster", [True, False])
def test_an_error_keeps_the_warnings_before_it(lab, is_cluster, count):
    for i in range(count):
        (lab.folder / f"{i}.csv").write_text("item,x\nu,1\nv,5\nTotal,6\n")
    tables = {f"p{i}": {"csv": f"{i}.csv", "column": "x"} for i in range(count)}
    problem = {"variables": {"y": {"shape": 2}}, "parameters": tables, "minimize": "sumsq(y - p0)"}
    node = {"node": "a", "listen": "tcp://127.0.0.1:7401", "problem": problem}
    path = lab.write({"nodes": {"a": {"problem": problem}}} if is_cluster else node)
    code, _, err = lab.text("asymmctl", "check", path)
    assert code != 0 and f"{count - 1}.csv:4: this row is read as data" in err
    assert ("more warnings" in err) == (count > 1)


def exported(lab, *models):
    """A chain of .nl models, each given by its two names and then its `share`, if any."""
    nodes = {}
    for name, (first, second, *share) in zip("abc", models, strict=False):
        problem = write(lab.folder, small("* v0 v1"), [first, second], name, ["c", "o"])
        nodes[name] = {"problem": problem | ({"share": share} if share else {})}
    return {"nodes": nodes, "edges": [["a", "b"], ["b", "c"]][: len(nodes) - 1]}


@pytest.mark.parametrize(
    ("models", "expected"),
    [
        (["p u", "p v p"], ["node `a` has no `share`, so it shares `p` with"]),
        (["x[1] u x", "x[1] x[2] x"], ["node `a` lacks `x[2]`, which its neighbour `b`"]),
        (["p u p", "p q p q"], ["node `a` lacks `q`"]),
        (["x[1] u x", "x[1] x[2] x[1]"], []),
        (["x[1] u x", "x[1] x[2] x", "x[2] v x"], []),
    ],
)
def test_exported_models_tell_what_they_share_and_lack(lab, models, expected):
    found = warnings_of(lab, lab.write(exported(lab, *map(str.split, models))))
    assert len(found) == len(expected), found
    assert all(part in warning for part, warning in zip(expected, found, strict=True))


def test_a_node_file_without_share_tells_what_it_offers(lab):
    paths = lab.split(exported(lab, ["p", "u"], ["p", "v", "p"]))
    assert "shares `p`, `u` with any neighbour" in warnings_of(lab, paths["a"])[0]
    assert warnings_of(lab, paths["b"]) == []


GAPS = "x,sex,z,unused\n1,F,10,\n2,,20,1\nNA,M,30,1\n4,M,,1\n8,None,50,1\n"


def readers(lab, **nodes):
    """Nodes that each copy their column `x` of one file, and read other parameters beside it."""
    (lab.folder / "t.csv").write_text(GAPS)
    problems = {
        name: {
            "parameters": {"x": {"csv": "./t.csv", "column": "x"}, **others},
            "variables": {"s": {}, "total": {"private": True}},
            "minimize": "s^2 + (total - sum(x))^2",
        }
        for name, others in nodes.items()
    }
    cluster = {"nodes": {name: {"problem": problem} for name, problem in problems.items()}}
    return lab.write({**cluster, "edges": [list(nodes)] if len(nodes) > 1 else []})


@pytest.mark.parametrize("command", ["sim", "run"])
def test_each_node_drops_the_gaps_of_the_columns_that_it_reads(lab, command):
    sex = {"csv": "t.csv", "column": "sex", "levels": {"sex": ["F", "M", "None"]}}
    z = {"csv": "t.csv", "column": "z"}
    path = readers(
        lab,
        a={"sex": sex, "z": {**z, "missing": "drop"}},
        b={"sex": {**sex, "missing": "drop"}, "z": {**z, "missing": 0}},
    )
    code, out, err = lab.text("asymmctl", command, path, "--json")
    assert code == 0
    totals = {name: node["variables"]["total"] for name, node in parse(out)["nodes"].items()}
    assert totals == pytest.approx({"a": 9, "b": 13}, abs=1e-4)
    assert "t.csv:3: `missing: drop` leaves out 3 records" in out + err
    assert "t.csv:3: `missing: drop` leaves out 2 records" in out + err


def test_dropping_every_record_is_an_error(lab):
    path = readers(lab, a={"all": {"csv": "t.csv", "missing": "drop"}})
    (lab.folder / "t.csv").write_text("x,y\n1,\nNA,2\n")
    code, report = lab.ctl("check", path)
    assert code != 0
    assert "t.csv:2: every record has a gap" in report["error"]
