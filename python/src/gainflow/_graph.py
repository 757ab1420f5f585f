"""networkx graphs."""
from __future__ import annotations

import math
from typing import Any, Dict, Hashable, Sequence

import numpy as np

from ._errors import ModelError, warn
from ._network import Network
from ._problem import Problem, Terms, floats
from ._types import Floats, FlowDict, Graph

NodeDict = Dict[Hashable, float]
# The keywords that name the attributes.
ATTRIBUTES = ("demand", "capacity", "weight", "gain", "lower")


def is_graph(thing: object) -> bool:
    return hasattr(thing, "is_multigraph") and hasattr(thing, "edges")


class GraphTerms(Terms[FlowDict, NodeDict]):
    """An arc is (u, v), or in a multigraph (u, v, key)."""

    positional = False

    def __init__(self, nodes: Sequence[Hashable], edges: Sequence[tuple[Hashable, ...]]) -> None:
        super().__init__()
        self.nodes, self.arcs, self.edges = nodes, edges, edges

    def arc(self, j: int) -> Hashable:
        return self.edges[j]

    def by_arc(self, values: Floats) -> FlowDict:
        return self.flow_dict(values.tolist())

    def flow_dict(self, values: Sequence[float]) -> FlowDict:
        flows: FlowDict = {node: {} for node in self.nodes}
        for edge, value in zip(self.edges, values):
            if len(edge) == 2:
                flows[edge[0]][edge[1]] = value
            else:
                flows[edge[0]].setdefault(edge[1], {})[edge[2]] = value
        return flows

    def by_node(self, values: Floats) -> NodeDict:
        return dict(zip(self.nodes, values.tolist()))


def problem(
    graph: Graph, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight",
    gain: Hashable = "gain", lower: Hashable = "lower",
) -> Problem[FlowDict, NodeDict]:
    """The keywords name the attributes. What is missing is as in networkx: no demand, no cost and no limit."""
    if not graph.is_directed():
        raise ModelError("the graph is undirected: G.to_directed() lets each edge carry flow both ways")
    nodes = list(graph.nodes)
    rows = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
    edges, data = [row[:-1] for row in rows], [row[-1] for row in rows]
    present = set().union(*data)
    if weight == "weight" and weight not in present and "cost" in present:
        warn('no edge has a weight, so all flow is free: for the attribute "cost", give weight="cost"')

    def column(name: Hashable, usual: float) -> Floats | None:
        return floats(f"the attribute {name!r}", [d.get(name, usual) for d in data]) if name in present else None

    place: dict[Any, int] = {node: v for v, node in enumerate(nodes)}
    cost, names = column(weight, 0), [str(node) for node in nodes]
    network = Network(
        np.fromiter((place[edge[0]] for edge in edges), np.int32), np.fromiter((place[edge[1]] for edge in edges), np.int32),
        0 if cost is None else cost, 0 - floats(f"the attribute {demand!r}", [d.get(demand, 0) for _, d in graph.nodes(data=True)]),
        capacity=column(capacity, math.inf), gain=column(gain, 1), lower=column(lower, 0),
        node_names=names if len(set(names)) == len(names) else map(repr, nodes),
    )._problem()
    return Problem({**network.fields, "title": "graph"}, network.arrays, GraphTerms(nodes, edges))
