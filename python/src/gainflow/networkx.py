"""networkx's minimum-cost flow functions, with its arguments, results and exceptions.

From networkx 3.2 on this module is its backend "gainflow": `nx.min_cost_flow(G, backend="gainflow")`. With any version the
functions can be called from here. Like networkx they ignore gains and lower bounds, which `gainflow.solve` reads.
"""
from __future__ import annotations

import numbers
from typing import Any, Hashable, cast

import networkx as nx
import numpy as np

from . import _graph
from ._errors import ModelError
from ._problem import Problem
from ._solve import solve_problem
from ._types import Floats, FlowDict, Graph

__all__ = ["capacity_scaling", "max_flow_min_cost", "min_cost_flow", "min_cost_flow_cost", "network_simplex"]

# Whole numbers from here on are not all float64s, while networkx is exact.
LARGEST_WHOLE = 2 ** 53
NO_ATTRIBUTE = object()


def convert_from_nx(graph: Graph, *_: Any, **__: Any) -> Graph:
    """The graph is read when it is solved, so a change to it is never missed."""
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def _problem(G: Graph, demand: Hashable, capacity: Hashable, weight: Hashable) -> Problem[FlowDict, _graph.NodeDict]:
    # Nothing was converted, so networkx need not warn that the conversion may be stale.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("gainflow", None)
    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if len(G.nodes) == 0:
        raise nx.NetworkXError("graph has no nodes")
    problem = _graph.problem(G, demand, capacity, weight, gain=NO_ATTRIBUTE, lower=NO_ATTRIBUTE)
    columns = problem.arrays
    if np.isinf(columns["cost"]).any() or np.isinf(columns["supply_lower"]).any():
        raise nx.NetworkXError("a weight or a demand is infinite")
    if (columns.get("upper", np.empty(0)) < 0).any():
        raise nx.NetworkXUnfeasible("an edge has negative capacity")
    return problem


def _flows(problem: Problem[FlowDict, _graph.NodeDict], **options: bool) -> Floats:
    try:
        result = solve_problem(problem, options)
    except ModelError as error:
        raise nx.NetworkXError(str(error)) from error
    if result.status == "infeasible":
        raise nx.NetworkXUnfeasible(f"no flow satisfies all node demands. {result.explanation}")
    if result.status == "unbounded":
        raise nx.NetworkXUnbounded(f"negative cycle with infinite capacity found. {result.explanation}")
    return result._values("flow")


def _is_whole(values: Floats) -> bool:
    return bool((values == np.round(values)).all())


def _plain(problem: Problem[FlowDict, _graph.NodeDict], flows: Floats) -> list[float]:
    """Return whole flows as ints if the amounts are whole, as networkx does."""
    supply = problem.arrays["supply_lower"]
    if not (_is_whole(flows) and _is_whole(supply)):
        return cast("list[float]", flows.tolist())
    if max(np.abs(supply).max(initial=0), flows.max(initial=0)) >= LARGEST_WHOLE:
        raise NotImplementedError("gainflow cannot be exact on amounts of 2**53 and more")
    return cast("list[float]", flows.astype(np.int64).tolist())


def network_simplex(
    G: Graph, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight",
) -> tuple[float, FlowDict]:
    """Return the cost and the flow dict of a minimum-cost flow that satisfies all demands."""
    problem = _problem(G, demand, capacity, weight)
    flows = _plain(problem, _flows(problem))
    weights = [edge[-1] for edge in G.edges(data=weight, default=0)]
    cost = sum((int(w) if isinstance(w, numbers.Integral) else w) * x for w, x in zip(weights, flows) if x)
    return cost, cast(_graph.GraphTerms, problem.terms).flow_dict(flows)


def capacity_scaling(
    G: Graph, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight", heap: object = None,
) -> tuple[float, FlowDict]:
    """The same as network_simplex."""
    return network_simplex(G, demand, capacity, weight)


def min_cost_flow(G: Graph, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight") -> FlowDict:
    """Return the flow dict of a minimum-cost flow that satisfies all demands."""
    return network_simplex(G, demand, capacity, weight)[1]


def min_cost_flow_cost(G: Graph, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight") -> float:
    """Return the cost of a minimum-cost flow that satisfies all demands."""
    return network_simplex(G, demand, capacity, weight)[0]


def max_flow_min_cost(G: Graph, s: Hashable, t: Hashable, capacity: Hashable = "capacity", weight: Hashable = "weight") -> FlowDict:
    """Return the flow dict of the cheapest among the maximum flows from s to t."""
    problem = _problem(G, "demand", capacity, weight)
    terms, columns = cast(_graph.GraphTerms, problem.terms), problem.arrays
    if s == t or s not in G.nodes or t not in G.nodes:
        raise nx.NetworkXError("the source and the sink must be two nodes of the graph")
    source, sink = terms.nodes.index(s), terms.nodes.index(t)
    # The objective of the first solve is what the source sends, less what it receives.
    sent = (columns["tail"] == source).astype(np.float64) - (columns["head"] == source)
    free = np.zeros(len(terms.nodes))
    free[[source, sink]] = np.inf
    widest = Problem(problem.fields, {**columns, "cost": sent, "supply_lower": 0 - free, "supply_upper": free}, terms)
    most = sent @ _flows(widest, maximize=True)
    supply = columns["supply_lower"].copy()  # networkx keeps the demands of the other nodes
    supply[[source, sink]] = most, -most
    problem = Problem(problem.fields, {**columns, "supply_lower": supply, "supply_upper": supply}, terms)
    return terms.flow_dict(_plain(problem, _flows(problem)))
