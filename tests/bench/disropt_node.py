"""One MPI rank of DISROPT's ASYMM on a localization file: disropt_node.py FILE SECONDS.

Rank 0 prints every node's path as a list of [wall time, CPU time, x, y].
"""

import json
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
from disropt.agents import Agent
from disropt.algorithms.asymm import ASYMM
from disropt.functions import Norm, SquaredNorm, Variable
from disropt.problems import Problem
from mpi4py import MPI


class Logged(ASYMM):
    """Its clock starts at the first step, so imports and set-up are not held against it."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.path = []

    def primal_update_step(self):
        super().primal_update_step()
        self.path.append([time.time(), time.process_time(), *self.x.ravel().tolist()])


def main():
    cluster = json.loads(Path(sys.argv[1]).read_text())
    world = MPI.COMM_WORLD
    names = list(cluster["nodes"])
    name = names[world.Get_rank()]
    graph = nx.Graph(cluster["edges"])
    neighbours = [names.index(other) for other in graph[name]]
    agent = Agent(in_neighbors=neighbours, out_neighbors=neighbours)
    ring = cluster["nodes"][name]["problem"]["parameters"]
    x = Variable(2)
    distance = Norm(x - np.array(ring["c"]).reshape(2, 1))
    agent.set_problem(Problem(SquaredNorm(x), [distance <= ring["R"], distance >= ring["r"]]))
    method = Logged(agent, nx.diameter(graph), np.full((2, 1), 0.1))
    method.run(float(sys.argv[2]))
    paths = world.gather(method.path)
    if world.Get_rank() == 0:
        print(json.dumps(paths), flush=True)


if __name__ == "__main__":
    main()
