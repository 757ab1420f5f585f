"""Time the installed package beside the Go API, and beside networkx, scipy's HiGHS and POT.

    python python/bench/compare.py [go] [peers]

Run it at the root of the checkout, with nothing else running. Every objective is compared before its time is printed.
"""
from __future__ import annotations

import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, Dict

import networkx as nx
import numpy as np
import ot
import scipy.optimize
import scipy.sparse

import gainflow
import gainflow.networkx

Arrays = Dict[str, Any]
# A solve, which returns its objective.
Solve = Callable[[], Any]
RUNS, RESOLVES = 7, 3000
# A peer that takes longer than this is run once.
LONG_SECONDS = 1


def generate(scratch: Path, kind: str, nodes: int, arcs: int) -> tuple[Path, Arrays]:
    path = scratch / f"{kind}-{nodes}-{arcs}.gfn"
    command = [gainflow.binary(), "generate", kind, f"--nodes={nodes}", f"--arcs={arcs}", f"--output={path}"]
    subprocess.run(command, check=True, capture_output=True)
    columns = gainflow.solve(path)._arrays
    assert len(columns["cost"]) >= arcs
    arrays: Arrays = {name: columns[name] for name in ("cost", "gain", "lower") if name in columns}
    # The ends are numpy's usual integers, so their conversion is part of the time.
    arrays.update(tail=columns["tail"].astype(int), head=columns["head"].astype(int), capacity=columns.get("upper"))
    return path, {**arrays, "min_supply": columns["supply_lower"], "max_supply": columns["supply_upper"]}


def timed(solve: Solve) -> tuple[float, float]:
    start = time.perf_counter()
    objective = solve()
    return time.perf_counter() - start, objective


def medians(*runs: Callable[[], tuple[float, float]]) -> list[float]:
    """Take turns, so that a busy moment falls on all alike."""
    seconds: list[list[float]] = [[] for _ in runs]
    objectives = []
    for _ in range(RUNS):
        for taken, run in zip(seconds, runs):
            if not taken or taken[0] < LONG_SECONDS or run is runs[0]:
                time_taken, objective = run()
                taken.append(time_taken)
                objectives.append(objective)
    if not math.isclose(min(objectives), max(objectives), rel_tol=1e-7):
        sys.exit(f"the objectives differ: {objectives}")
    return [statistics.median(taken) for taken in seconds]


def beside_go(scratch: Path) -> None:
    program = scratch / "goapi"
    subprocess.run(["go", "build", "-o", program, "./python/bench/goapi"], check=True)

    def in_go(*args: object) -> tuple[float, float]:
        seconds, objective = subprocess.check_output([program, *map(str, args)]).split()
        return float(seconds), float(objective)

    print("| Work | Python | Go | |\n|---|---|---|---|")
    for kind, nodes, words in ("gnetgen", 50_000, "with gains, 50,000 nodes"), ("netgen", 10_000, "without gains, 10,000 nodes"):
        path, arrays = generate(scratch, kind, nodes, 1_000_000)
        ours, go = medians(lambda: timed(lambda: gainflow.solve(**arrays).objective), lambda: in_go(path))
        print(f"| A million arcs {words} | {ours * 1e3:.0f} ms | {go * 1e3:.0f} ms | {ours / go:.2f} times |")
    path, arrays = generate(scratch, "gnetgen", 200, 1000)
    ours, go = medians(lambda: resolve(arrays), lambda: in_go(path, RESOLVES))
    print(f"| A re-solve of 200 nodes after one change | {ours * 1e3:.2f} ms | {go * 1e3:.2f} ms | {(ours - go) * 1e3:.2f} ms more |")


def resolve(arrays: Arrays) -> tuple[float, float]:
    cost = arrays["cost"].tolist()
    with gainflow.Model(**arrays) as model:
        result, start = model.solve(), time.perf_counter()
        for i in range(RESOLVES):
            j = i * 7919 % len(cost)
            model.set_cost(j, cost[j] * (0.5 + i % 10 / 10))
            result = model.solve()
        return (time.perf_counter() - start) / RESOLVES, result.objective or 0


def as_program(arrays: Arrays) -> Arrays:
    """The arguments of linprog. An arc from or to the outside has its entry in a last row, which is left out."""
    j, least, most = np.arange(len(arrays["cost"])), arrays["min_supply"], arrays["max_supply"]
    rows = np.concatenate([arrays["tail"], arrays["head"]]) % (len(most) + 1)
    values = np.concatenate([np.ones(len(j)), -np.broadcast_to(arrays.get("gain", 1.0), len(j))])
    matrix = scipy.sparse.csr_matrix((values, (rows, np.tile(j, 2))), (len(most) + 1, len(j)))[:-1]
    upper, lower = (least < most) & (most < np.inf), (least < most) & (least > -np.inf)
    bounds = np.empty((len(j), 2))
    bounds[:, 0], bounds[:, 1] = arrays.get("lower", 0), np.inf if arrays.get("capacity") is None else arrays["capacity"]
    return {
        "c": arrays["cost"], "A_eq": matrix[least == most], "b_eq": most[least == most], "bounds": bounds,
        "A_ub": scipy.sparse.vstack([matrix[upper], -matrix[lower]]), "b_ub": np.concatenate([most[upper], -least[lower]]),
    }


def as_graph(arrays: Arrays) -> Any:
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((v, {"demand": -int(supply)}) for v, supply in enumerate(arrays["max_supply"]))
    for j, (tail, head, cost) in enumerate(zip(*(arrays[name].tolist() for name in ("tail", "head", "cost")))):
        limited = arrays.get("capacity") is not None and arrays["capacity"][j] < np.inf
        graph.add_edge(tail, head, weight=int(cost), **({"capacity": int(arrays["capacity"][j])} if limited else {}))
    return graph


def row(work: str, ours: Solve, peer: str, theirs: Solve) -> None:
    mine, other = medians(lambda: timed(ours), lambda: timed(theirs))
    print(f"| {work} | {mine * 1e3:,.0f} ms | {peer} | {other * 1e3:,.0f} ms | {other / mine:.1f} |", flush=True)


def graph_and_program(work: str, arrays: Arrays) -> None:
    if "gain" not in arrays:
        graph = as_graph(arrays)
        row(f"{work}, as a graph", lambda: gainflow.networkx.min_cost_flow_cost(graph), "networkx", lambda: nx.min_cost_flow_cost(graph))
    program = as_program(arrays)
    row(f"{work}, as a sparse matrix", lambda: gainflow.linprog(**program).fun, "HiGHS", lambda: scipy.optimize.linprog(**program).fun)


def beside_peers(scratch: Path) -> None:
    print("| Model | gainflow | Peer | | Times as fast |\n|---|---|---|---|---|")
    graph_and_program("30,000 arcs without gains", generate(scratch, "netgen", 3000, 30_000)[1])
    graph_and_program("30,000 arcs with gains", generate(scratch, "gnetgen", 3000, 30_000)[1])
    random, n = np.random.default_rng(1), 300
    costs, ones = random.integers(1000, size=(n, n)).astype(float), np.ones(n)
    tail, head = np.divmod(np.arange(n * n), n)
    supply = np.concatenate([ones, -ones])
    arrays = {"tail": tail, "head": head + n, "cost": costs.ravel(), "min_supply": supply, "max_supply": supply}
    graph_and_program("300 × 300 costs", arrays)
    row("300 × 300 costs", lambda: gainflow.transport(ones, ones, costs).objective, "POT", lambda: ot.emd2(ones, ones, costs))
    for n, dimensions in (3000, 2), (3000, 64):
        xa, xb = random.normal(size=(2, n, dimensions))
        row(f"{n:,} points a side in {dimensions} dimensions", lambda: gainflow.transport(xa, xb).objective,
            "POT", lambda: ot.emd2([], [], ot.dist(xa, xb), numItermax=10 ** 9))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        for part in sys.argv[1:] or ["go", "peers"]:
            {"go": beside_go, "peers": beside_peers}[part](Path(directory))
