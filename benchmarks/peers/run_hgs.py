"""HGS-CVRP with its default parameters, through `hygese`."""

import hygese

from benchmarks.peers.exchange import Instance, Routes, answer


def solve(instance: Instance, seconds: float, seed: int) -> Routes:
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)
    return [(0, route) for route in solver.solve_cvrp(instance.plain_cvrp(), rounding=True).routes]


if __name__ == "__main__":
    answer(solve)
