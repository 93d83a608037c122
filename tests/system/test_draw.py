"""conf/draw.py, on results of the examples."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from harness import BIN, TIMEOUT

image = pytest.importorskip("matplotlib.image", reason="conf/draw.py needs matplotlib")

CONF = Path(__file__).resolve().parents[2] / "conf"


def draw(lab, example, result):
    return subprocess.run(
        [sys.executable, CONF / "draw.py", CONF / example, "-", lab.folder / "out.png"],
        input=json.dumps(result),
        env={**os.environ, "MPLCONFIGDIR": str(lab.temporary)},
        capture_output=True,
        text=True,
        timeout=TIMEOUT,
        check=False,
    )


def painted_share(lab):
    return (image.imread(lab.folder / "out.png")[..., :3].min(axis=-1) < 0.95).mean()


def test_rings(lab):
    _, result = lab.ctl("sim", CONF / "localization.yaml")
    drawn = draw(lab, "localization.yaml", result)
    place = re.fullmatch(r"converged: the source is placed at \((.*), (.*)\)\n", drawn.stdout)
    assert [float(n) for n in place.groups()] == pytest.approx([-0.1162, -1.5295], abs=1e-3)
    assert painted_share(lab) > 0.1


def test_regions_of_a_classifier_whose_boundary_is_known(lab):
    variables = {
        "w1": [[0, 0, 0, 0], [-1, 0, 0, 0]],
        "b1": [0, 0, 0, 0],
        "w2": [[1, 0], [0, 0], [0, 0], [0, 0]],
        "b2": [0, 0],
        "w3": [[1], [0]],
        "b3": 0,
    }
    right = 0
    for path in CONF.glob("moons/site*.csv"):
        rows = csv.DictReader(path.read_text().splitlines())
        right += sum(float(row["z2"]) * float(row["label"]) < 0 for row in rows)
    drawn = draw(lab, "moons.yaml", {"status": "limit", "nodes": {"a": {"variables": variables}}})
    assert drawn.stdout == f"limit: every site gets at least {right} of 1000 points right\n"
    assert painted_share(lab) > 0.5


def test_a_result_of_another_problem_is_refused(lab):
    drawn = draw(lab, "moons.yaml", lab.ctl("sim", CONF / "localization.yaml")[1])
    assert drawn.returncode == 2
    assert "'w1' is missing" in drawn.stderr
    assert not (lab.folder / "out.png").exists()


def test_the_experiments_draw_their_figures(lab):
    ran = subprocess.run(
        [sys.executable, "-B", CONF / "experiment.py", lab.folder, "--asymmctl", BIN / "asymmctl"],
        env={**os.environ, "MPLCONFIGDIR": str(lab.temporary)},
        capture_output=True,
        text=True,
        timeout=4 * TIMEOUT,
        check=True,
    )
    titles = dict(line.split(": ", 1) for line in ran.stdout.splitlines())
    assert set(titles) == {path.name for path in lab.folder.glob("*.png")}
    assert float(re.search(r"to (\S+) in", titles["course.png"])[1]) < 1e-3
    for name in ("moons.png", "circles.png"):
        assert int(re.match(r"converged: every site gets at least (\d+)", titles[name])[1]) >= 950
