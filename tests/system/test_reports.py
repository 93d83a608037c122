"""--trace, --report and `asymmctl report`."""

import csv
import itertools
import math
import os
import re
import signal
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from harness import finish, until
from problems import ENDLESS, depot

BOTH = ("--trace", "t.csv", "--report", "r.html")
MEASURES = ("objective", "violation", "disagreement", "stationarity")


class Page(HTMLParser):
    """Reads a report, and checks that it needs nothing else and that its figures are sound."""

    def __init__(self, lab):
        super().__init__()
        self.source = (lab.folder / "r.html").read_text(encoding="utf-8")
        self.texts = []
        self.feed(self.source)
        self.text = "\n".join(self.texts)
        assert not re.search(r"url\(|@import", self.source)
        for figure in self.figures(self.source):
            width, height = map(float, figure.get("viewBox").split()[2:])
            for path in figure.iter("path"):
                for word in re.split("[MLHVlmhv ]", path.get("d")):
                    assert abs(float(word or 0)) <= max(width, height)

    def handle_starttag(self, tag, attributes):
        assert tag not in ("script", "img", "link", "iframe", "a", "marquee")
        assert not [key for key, _ in attributes if key in ("src", "href") or key.startswith("on")]

    def handle_data(self, data):
        self.texts.append(data)

    @staticmethod
    def figures(source):
        return [ElementTree.fromstring(svg) for svg in re.findall("<svg.*?</svg>", source, re.S)]

    def find(self, section, kind):
        source = re.search(f"<section id='{section}'>.*?</section>", self.source, re.S)[0]
        return [e for f in self.figures(source) for e in f.findall(f".//*[@class='{kind}']")]

    @property
    def verdict(self):
        return re.search("<h1>(.*?)</h1>", self.source)[1]


def read_trace(lab):
    """Each node's rows, by the text of its cell."""
    nodes = {}
    with (lab.folder / "t.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, strict=True):
            assert None not in row and None not in row.values()
            nodes.setdefault(row["node"], []).append(row)
    return nodes


def scalar(minimize, *subject_to):
    return {"problem": {"variables": {"x": {}}, "minimize": minimize, "subject_to": [*subject_to]}}


def chain(nodes):
    return {"nodes": nodes, "edges": [list(pair) for pair in itertools.pairwise(nodes)]}


def start_all(lab, cluster):
    files = lab.split(cluster)
    return files, {name: lab.start("asymmd", "-c", file) for name, file in files.items()}


@pytest.mark.parametrize("command", ["sim", "run"])
def test_the_trace_runs_from_the_start_to_the_result(lab, command):
    cluster = depot(5, method="asymm")
    code, result = lab.ctl(command, lab.write(cluster), *BOTH)
    trace = read_trace(lab)
    assert code == 0
    assert list(trace) == list(cluster["nodes"])
    for name, rows in trace.items():
        node = result["nodes"][name]
        town = cluster["nodes"][name]["problem"]["parameters"]["town"]
        points = [[float(row["var.x[0]"]), float(row["var.x[1]"])] for row in rows]
        assert [int(row["cycle"]) for row in rows] == list(range(node["cycles"] + 1))
        assert (points[0], points[-1]) == ([1, 1], node["variables"]["x"])
        assert [float(rows[-1][key]) for key in MEASURES] == [node[key] for key in MEASURES]
        for row, point in zip(rows, points, strict=True):
            assert float(row["objective"]) == pytest.approx(math.dist(point, town) ** 2)
    page = Page(lab)
    assert page.verdict == "converged"
    assert len(page.find("network", "link")) == len(cluster["edges"])
    assert len(page.find("residuals", "line")) == 3
    assert len(page.find("variables", "line")) == 2 * 5
    assert page.find("residuals", "mark") == []
    lab.assert_nothing_left()


def test_recording_does_not_change_the_solve(lab):
    path = lab.write(depot(5))
    assert lab.ctl("sim", path, *BOTH)[1]["nodes"] == lab.ctl("sim", path)[1]["nodes"]


@pytest.mark.parametrize("count", [1, 10, 100])
def test_no_node_hides_another(lab, count):
    lab.ctl("sim", lab.write(depot(count, max_wakeups=20)), *BOTH)
    page = Page(lab)
    nodes = page.find("network", "node")
    spots = [[float(n) for n in re.findall(r"-?[\d.]+", node.get("transform"))] for node in nodes]
    radius = float(nodes[0].findall("circle")[-1].get("r"))
    assert len(nodes) == count and radius >= 7
    assert all(math.dist(a, b) >= 2 * radius for a, b in itertools.combinations(spots, 2))
    assert len(page.source) < 500_000


def test_shared_variables_come_before_the_many_that_are_not(lab):
    def node(prefix, goal):
        names = [f"{prefix}{i}" for i in range(40)] + ["z"]
        minimize = " + ".join(f"({name} - {goal})^2" for name in names)
        return {"problem": {"variables": {name: {} for name in names}, "minimize": minimize}}

    lab.ctl("sim", lab.write(chain({"a": node("a", 1), "b": node("b", 3)})), *BOTH)
    for rows in read_trace(lab).values():
        assert float(rows[-1]["var.z"]) == pytest.approx(2, abs=1e-4)
    assert re.search("<figcaption><b>(.*?)<", Page(lab).source)[1] == "z"


def test_names_stay_text_in_the_page_of_an_infeasible_run(lab):
    name, rule = "<script>alert('&amp;')", '</svg><img src=x onerror="alert(1)">'
    nodes = {name: scalar("x^2", {rule: "x >= 2"}), '"><marquee>': scalar("x^2", "x <= 1")}
    cluster = {**chain(nodes), "solver": {"schedule": "turns"}}  # so that the method changes
    code, result = lab.ctl("sim", lab.write(cluster, "<iframe>.yaml"), *BOTH)
    page = Page(lab)
    assert (code, page.verdict) == (1, "infeasible")
    assert rule in result["reason"]
    assert {*nodes, result["reason"]} <= set(page.texts)
    assert len(page.find("network", "ring")) == 2
    methods = [row["method"] for row in read_trace(lab)[name]]
    assert len(page.find("residuals", "mark")) == len(list(itertools.groupby(methods))) - 1 > 0


def test_names_stay_text_in_the_trace(lab):
    formulas = ["=1+1", "+1", "-1", "@SUM(A1)", '=A1,"b"', "'quoted"]
    plain = ['say "a, b"', "a;=1", "Zürich"]
    lab.ctl("sim", lab.write(chain({name: scalar("(x-1)^2") for name in formulas + plain})), *BOTH)
    assert list(read_trace(lab)) == [f"'{name}" for name in formulas] + plain


@pytest.mark.parametrize(
    ("minimize", "status"), [("log(x - 3)", "failed"), ("-x^3-x", "unbounded")]
)
def test_a_run_without_an_answer_has_a_report(lab, minimize, status):
    code, result = lab.ctl(
        "sim", lab.write(chain({"a": scalar(minimize), "b": scalar("-x")})), *BOTH
    )
    page = Page(lab)
    assert (code, page.verdict) == (1, status)
    assert result["reason"] in page.texts
    assert list(read_trace(lab)) == ["a", "b"]


def test_a_timeout_singles_out_no_node(lab):
    lab.ctl("sim", lab.write(depot(3)), *BOTH, "--timeout", 0)
    page = Page(lab)
    assert (page.verdict, page.find("network", "ring")) == ("limit", [])


def test_a_run_that_loses_a_daemon_has_a_report(lab):
    process = lab.start("asymmctl", "run", lab.write(depot(3, **ENDLESS)), *BOTH, "--json")
    until(lambda: len(lab.run_daemons()) == 3)
    os.kill(lab.run_daemons()["town1"], signal.SIGKILL)
    assert finish(process)[0] == 1
    page = Page(lab)
    assert page.verdict == "failed"
    assert "no answer" in page.texts


@pytest.mark.parametrize("command", ["sim", "run"])
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--trace", "missing/t.csv"), "No such file"),
        (("--trace", "t.csv", "--report", "tmp"), "not a plain file"),
        (("--report", "pipe"), "not a plain file"),
        (("--report", "x" * 250), "too long"),
        (("--report", "cluster.yaml"), "is the input file"),
        (("--trace", "same", "--report", "./same"), "the same file"),
    ],
)
def test_a_bad_path_is_refused_before_the_solve(lab, command, arguments, cause):
    cluster = depot(3, **ENDLESS)
    path = lab.write(cluster)
    os.mkfifo(lab.folder / "pipe")
    before = sorted(lab.folder.iterdir())
    code, out, err = lab.text("asymmctl", command, path, *arguments)
    assert (code, out) == (2, "")
    assert cause in err
    assert sorted(lab.folder.iterdir()) == before


@pytest.mark.parametrize(
    ("command", "place", "victim"),
    [
        ("sim", "cluster.yaml", "town.csv"),
        ("run", "cluster.yaml", "town.csv"),
        ("report", "net/town1/node.yaml", "net/town1/node.yaml"),
        ("report", "net/town1", "net/town1/node.yaml"),
        ("report", "net", "net/town1/node.yaml"),
    ],
)
def test_no_input_is_replaced(lab, command, place, victim):
    (lab.folder / "town.csv").write_text("at\n1\n2\n")
    cluster = depot(2)
    cluster["nodes"]["town1"]["problem"]["parameters"]["town"] = {"csv": "town.csv", "column": "at"}
    lab.split(cluster)
    before = (lab.folder / victim).read_text()
    code, refusal = lab.ctl(command, place, "--trace", victim)
    assert (code, (lab.folder / victim).read_text()) == (2, before)
    assert "is the input file" in refusal["error"]


@pytest.mark.parametrize(("command", "place"), [("sim", "cluster.yaml"), ("report", "net")])
def test_no_key_is_replaced(lab, command, place):
    key = lab.split(depot(2))["town1"].with_name("node.key")
    before = key.read_text()
    code, refusal = lab.ctl(command, place, "--report", key)
    assert (code, key.read_text()) == (2, before)
    assert "holds a secret key" in refusal["error"]


def test_a_file_is_replaced_whole_and_a_link_to_it_is_kept(lab):
    old = lab.folder / "old.html"
    old.write_text("old")
    old.chmod(0o600)
    (lab.folder / "r.html").symlink_to(old)
    with old.open() as reader:
        assert lab.ctl("sim", lab.write(depot(2)), "--report", "r.html")[0] == 0
        assert reader.read() == "old"
    assert Page(lab).verdict == "converged"
    assert (lab.folder / "r.html").is_symlink() and old.stat().st_mode & 0o777 == 0o600


def test_the_result_is_printed_even_if_its_report_cannot_be_written(lab):
    (lab.folder / "out").mkdir()
    path = lab.write(depot(2, **ENDLESS))
    process = lab.start("asymmctl", "run", path, "--report", "out/r.html", "--json")
    until(lambda: len(lab.run_daemons()) == 2)
    (lab.folder / "out").rmdir()
    process.send_signal(signal.SIGINT)
    code, result, err = finish(process)
    assert (code, result["status"]) == (2, "limit")
    assert "out/r.html" in err


def test_report_asks_one_node_or_a_whole_folder(lab):
    cluster = depot(5)
    files, daemons = start_all(lab, cluster)
    results = {name: lab.ctl("wait", "-c", file)[1] for name, file in files.items()}

    written = {"status": "converged", "trace": "t.csv", "report": "r.html"}
    assert lab.ctl("report", "net", *BOTH) == (0, written)
    for name, result in results.items():
        assert float(read_trace(lab)[name][-1]["var.x[0]"]) == result["variables"]["x"][0]
    assert len(Page(lab).find("network", "link")) == len(cluster["edges"])

    assert lab.ctl("report", "-c", "net", *BOTH) == (0, written)
    assert "net: converged" in Page(lab).texts

    assert lab.ctl("report", "-c", files["town1"], *BOTH) == (0, written)
    assert list(read_trace(lab)) == ["town1"]
    assert len(Page(lab).find("network", "beyond")) == 2

    daemons["town2"].kill()
    daemons["town2"].wait()
    code, told = lab.ctl("report", "net", *BOTH)
    page = Page(lab)
    assert (code, told["status"], page.verdict) == (3, "waiting", "waiting")
    assert "no answer" in page.texts and "town2" not in read_trace(lab)


def test_report_shows_whom_a_node_waits_for(lab):
    file = lab.split(depot(2))["town0"]
    assert lab.ctl("report", "-c", file, *BOTH, "--timeout", 0.1)[0] == 3
    assert not (lab.folder / "r.html").exists()
    assert lab.ctl("report", "-c", file)[0] == 2
    lab.start("asymmd", "-c", file)
    assert lab.ctl("report", "-c", file, *BOTH, "--timeout", 30)[0] == 0
    page = Page(lab)
    assert page.verdict == "waiting" and "waiting for town1" in page.text
    assert len(page.find("network", "link troubled")) == 1


def test_standard_errors_are_in_the_summary_and_drawn(lab):
    nodes = {name: scalar("2 * (x - 3)^2") for name in ("a", "b")}
    nodes["b"]["problem"]["variables"] = {
        "x": {"uncertainty": True},
        "idle": {"shape": [1, 2], "private": True, "uncertainty": True},
    }
    _, summary, _ = lab.text("asymmctl", "sim", lab.write(chain(nodes)), "--report", "r.html")
    assert "x = 3\n    standard error 0.353553\n" in summary
    assert "standard error [[null, null]]" in summary
    assert "warning at b: the standard error of `idle[0, 0]`, `idle[0, 1]` is null" in summary
    page = Page(lab)
    assert "x\n3\n0.354\n" in page.text and "idle[0, 1] at b" in page.text
    assert page.source.count("aria-label='95% interval'") == 1
