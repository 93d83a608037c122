"""Runs conf/platoon.py's loop, and solves each of its steps again: from cold, and with Ipopt."""

import runpy
from pathlib import Path

import asymm
import casadi
import numpy as np
import yaml

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "conf/platoon.py"))
TRUCKS, DRAG, DT, HORIZON = (EXAMPLE[name] for name in ("TRUCKS", "DRAG", "DT", "HORIZON"))


def ipopt_controller():
    """From the places, the speeds and the wanted speeds to each truck's first thrust."""
    opti = casadi.Opti()
    count = len(TRUCKS)
    places, speeds, wanted = opti.parameter(count), opti.parameter(count), opti.parameter(HORIZON)
    thrusts = opti.variable(HORIZON, count)
    opti.subject_to(opti.bounded(-1.5, casadi.vec(thrusts), 1))
    cost, ahead = casadi.sumsqr(thrusts), None
    for i in range(count):
        path, speed = opti.variable(HORIZON + 1), opti.variable(HORIZON + 1)
        push = thrusts[:, i] - DRAG[i] * speed[:-1] ** 2
        opti.subject_to([path[0] == places[i], speed[0] == speeds[i]])
        opti.subject_to(path[1:] == path[:-1] + DT * (speed[:-1] - 20) + DT**2 / 2 * push)
        opti.subject_to(speed[1:] == speed[:-1] + DT * push)
        if ahead is None:
            cost += 4 * casadi.sumsqr(speed[1:] - wanted)
        else:
            cost += 0.1 * casadi.sumsqr(ahead[1:] - path[1:] - 12)
            opti.subject_to(ahead[1:] - path[1:] >= 11)
        ahead = path
    opti.minimize(cost)
    opti.solver("ipopt", {"print_time": False}, {"print_level": 0, "sb": "yes", "tol": 1e-10})
    return opti.to_function("control", [places, speeds, wanted], [thrusts[0, :]])


def cold_iterations(step):
    cluster = yaml.safe_load(EXAMPLE["CLUSTER"].read_text())
    for name, values in step.parameters.items():
        cluster["nodes"][name]["problem"]["parameters"].update(values)
    result = asymm.solve(cluster, history=False)
    assert result.converged, result.reason
    return result.newton_iterations


def compare(count):
    """By step: the warm solve's iterations, the cold one's, and the largest error in a thrust."""
    with asymm.start(EXAMPLE["CLUSTER"]) as network:
        steps = list(EXAMPLE["drive"](network, count))
    control = ipopt_controller()
    errors = []
    for step in steps:
        reference = control(step.place, step.speed, step.parameters[TRUCKS[0]]["wanted"])
        errors.append(np.max(np.abs(reference.full().ravel() - step.thrust)))
    return [step.iterations for step in steps], [cold_iterations(step) for step in steps], errors
