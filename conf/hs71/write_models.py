#!/usr/bin/env python3
"""Writes problem 71 of Hock and Schittkowski as two Pyomo models, beside this script."""

from pathlib import Path

import pyomo.environ as pyo  # type: ignore[import-not-found]  # only this script needs it


def new_model() -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2, 3, 4], bounds=(1, 5), initialize={1: 1, 2: 5, 3: 5, 4: 1})
    return model


def north() -> pyo.ConcreteModel:
    model = new_model()
    x = model.x
    model.cost = pyo.Objective(expr=x[1] * x[4] * (x[1] + x[2] + x[3]))
    model.product = pyo.Constraint(expr=x[1] * x[2] * x[3] * x[4] >= 25)
    return model


def south() -> pyo.ConcreteModel:
    model = new_model()
    x = model.x
    model.cost = pyo.Objective(expr=x[3])
    model.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == 40)
    return model


def main() -> None:
    for name, model in {"north": north(), "south": south()}.items():
        # The labels go to the .col and .row files; by them the nodes know what they share.
        path = Path(__file__).with_name(f"{name}.nl")
        model.write(str(path), io_options={"symbolic_solver_labels": True})


if __name__ == "__main__":
    main()
