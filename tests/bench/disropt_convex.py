"""One MPI rank of DISROPT on a convex problem: disropt_convex.py dispatch|lasso FILE SECONDS.

Rank 0 prints every node's path as a list of [wall time, CPU time, estimate...].
"""

import functools
import itertools
import json
import sys
import time
from pathlib import Path

import cvxpy
import networkx as nx
import numpy as np
from disropt.agents import Agent
from disropt.algorithms import ADMM, DualSubgradientMethod
from disropt.functions import Norm, QuadraticForm, Variable
from disropt.problems import ConstraintCoupledProblem, Problem
from disropt.utils.graph_constructor import metropolis_hastings
from mpi4py import MPI

FIRST_STEP = 0.3  # about the inverse of a plant's response to the price
ADMM_PENALTY = 5.0  # times a node's five copies, about the curvature of its squares

# DISROPT makes many variables with one id and counts on CVXPY to merge them, as it no longer does.
cvxpy.Variable = functools.cache(cvxpy.Variable)


def dispatch(agent, plant):
    """Yields the price after each step of the dual subgradient method."""
    x = Variable(1)
    cost = QuadraticForm(x, np.array([[plant["b"]]]), np.array([[plant["a"]]]))
    limits = [x >= 0, x <= plant["capacity"]]
    agent.set_problem(ConstraintCoupledProblem(cost, limits, plant["demand"] - x))
    method = DualSubgradientMethod(agent, np.zeros((1, 1)))
    for k in itertools.count(1):
        method.iterate_run(stepsize=FIRST_STEP / k)
        yield method.x


def lasso(agent, site):
    """Yields the weights after each step of ADMM."""
    features, measured = np.array(site["A"]), np.array(site["y"])[:, None]
    w = Variable(features.shape[1])
    squares = QuadraticForm(w, features.T @ features, -2 * features.T @ measured)
    agent.set_problem(Problem(squares + site["penalty"] * Norm(w, order=1)))
    zeros = {j: np.zeros(w.input_shape) for j in [*agent.in_neighbors, agent.id]}
    method = ADMM(agent, zeros, np.zeros(w.input_shape))
    method.initialize_algorithm()
    while True:
        method.iterate_run(rho=ADMM_PENALTY)
        yield method.x


def main():
    steps = {"dispatch": dispatch, "lasso": lasso}[sys.argv[1]]
    cluster = json.loads(Path(sys.argv[2]).read_text())
    world = MPI.COMM_WORLD
    names, rank = list(cluster["nodes"]), world.Get_rank()
    links = nx.to_numpy_array(nx.Graph(cluster["edges"]), nodelist=names)
    neighbours = np.flatnonzero(links[rank]).tolist()
    weights = metropolis_hastings(links)[rank].tolist()
    agent = Agent(in_neighbors=neighbours, out_neighbors=neighbours, in_weights=weights)
    own = cluster["nodes"][names[rank]]["problem"]["parameters"]
    world.barrier()
    path, began = [], time.time()
    for estimate in steps(agent, cluster["problem"].get("parameters", {}) | own):
        path.append([time.time(), time.process_time(), *estimate.ravel().tolist()])
        if world.bcast(time.time() - began > float(sys.argv[3])):
            break
    paths = world.gather(path)
    if rank == 0:
        print(json.dumps(paths), flush=True)


if __name__ == "__main__":
    main()
