#!/usr/bin/env python3
"""Draws the sensors' rings of localization.yaml, or the regions of a classifier, from a result.

    asymmctl sim conf/moons.yaml --json | conf/draw.py conf/moons.yaml - moons.png

It needs matplotlib and PyYAML.
"""

# The type check runs without these libraries.
# mypy: disable-error-code="import-not-found, import-untyped"

import argparse
import csv
import json
import sys
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import yaml
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Wedge
from numpy.typing import NDArray

Fields = dict[str, Any]
Array: TypeAlias = NDArray[np.float64]

LAYERS = (("w1", "b1"), ("w2", "b2"), ("w3", "b3"))
CLASS_COLOURS = {-1: "#2f6fd0", 1: "#d9730d"}


def node_parameters(cluster: Fields) -> dict[str, Fields]:
    """Each node's parameters, over those that all have."""

    def of(section: Fields | None) -> Fields:
        return dict((section or {}).get("problem", {}).get("parameters", {}))

    return {name: of(cluster) | of(node) for name, node in cluster["nodes"].items()}


def draw_rings(axes: Axes, parameters: dict[str, Fields], nodes: Fields) -> str:
    for index, (name, own) in enumerate(parameters.items()):
        centre = (float(own["c"][0]), float(own["c"][1]))
        inner, outer = float(own["r"]), float(own["R"])
        colour = f"C{index % 10}"
        axes.add_patch(Wedge(centre, outer, 0, 360, width=outer - inner, fc=colour, alpha=0.25))
        axes.plot(*centre, "^", color=colour)
        axes.annotate(name, centre, (0, 5), textcoords="offset points", ha="center", fontsize=6)
    estimates = np.array([nodes[name]["variables"]["x"] for name in parameters], dtype=float)
    axes.plot(*estimates.T, "k*", markersize=12, label="each sensor's estimate")
    axes.legend(loc="lower right")
    x, y = estimates.mean(axis=0)
    return f"the source is placed at ({x:.3f}, {y:.3f})"


def classify(variables: Fields, points: Array) -> Array:
    """The network's output for points along the last axis."""
    for weights, bias in LAYERS:
        points = np.tanh(points @ np.array(variables[weights], dtype=float) + variables[bias])
    return points[..., 0]


def read_points(parameters: dict[str, Fields], folder: Path) -> Array:
    """The training points of all sites, as rows of two coordinates and a label."""
    rows = []
    for own in parameters.values():
        columns = [*own["z"]["columns"], own["label"]["column"]]
        with (folder / own["z"]["csv"]).open(encoding="utf-8", newline="") as file:
            rows += [[float(row[column]) for column in columns] for row in csv.DictReader(file)]
    return np.array(rows)


def draw_regions(axes: Axes, rows: Array, nodes: Fields) -> str:
    """Shades the first node's regions, and draws every node's boundary."""
    points, labels = rows[:, :2], rows[:, 2]
    x, y = np.meshgrid(*np.linspace(points.min(axis=0) - 0.3, points.max(axis=0) + 0.3, 300).T)
    classifiers = [node["variables"] for node in nodes.values()]
    outputs = [classify(variables, np.stack([x, y], axis=-1)) for variables in classifiers]
    axes.contourf(x, y, outputs[0], [-2, 0, 2], colors=list(CLASS_COLOURS.values()), alpha=0.15)
    for output in outputs:
        if output.min() < 0 < output.max():
            axes.contour(x, y, output, [0], colors="black", linewidths=0.6)
    for label, colour in CLASS_COLOURS.items():
        own = points[labels == label]
        axes.scatter(own[:, 0], own[:, 1], s=6, color=colour)
    right = min(np.sum(classify(variables, points) * labels > 0) for variables in classifiers)
    return f"every site gets at least {right} of {len(labels)} points right"


def draw(cluster_file: Path, result: Fields, picture: Path) -> str:
    """Writes the picture, and returns its title."""
    # BaseLoader takes names as written, as asymm does.
    cluster = yaml.load(cluster_file.read_text(encoding="utf-8"), yaml.BaseLoader)
    parameters = node_parameters(cluster)
    rcParams["text.parse_math"] = False  # a name with $ in it stays text
    figure = Figure(figsize=(7, 6), dpi=130)
    axes = figure.subplots()
    if all(own.keys() >= {"c", "r", "R"} for own in parameters.values()):
        finding = draw_rings(axes, parameters, result["nodes"])
    elif all(own.keys() >= {"z", "label"} for own in parameters.values()):
        finding = draw_regions(axes, read_points(parameters, cluster_file.parent), result["nodes"])
    else:
        raise ValueError("its nodes have neither the parameters c, r and R, nor z and label")
    title = f"{result['status']}: {finding}"
    axes.set(title=title, aspect="equal")
    figure.savefig(picture, bbox_inches="tight")
    return title


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cluster", type=Path, help="the cluster file that was solved")
    parser.add_argument("result", help="what `run` or `sim` printed with --json; - reads the input")
    parser.add_argument("picture", type=Path, help="the file to write: .png, .svg or .pdf")
    given = parser.parse_args()
    try:
        text = sys.stdin.read() if given.result == "-" else Path(given.result).read_text("utf-8")
        print(draw(given.cluster, json.loads(text), given.picture))
    except KeyError as error:
        parser.error(f"{error} is missing; is this a result of {given.cluster}?")
    except (OSError, TypeError, ValueError, yaml.YAMLError) as error:
        parser.error(f"cannot draw {given.cluster}: {error}")


if __name__ == "__main__":
    main()
