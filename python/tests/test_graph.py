import importlib.metadata
import random

import networkx as nx
import pytest

import gainflow
import gainflow.networkx as ours


def random_graph(seed, kind):
    r, graph = random.Random(seed), kind()
    nodes = [0, "0", (1, 2), frozenset({3}), 4.5, "six", object()]
    for node in nodes[1:]:
        graph.add_node(node, demand=r.randint(-3, 3))
    graph.add_node(0, demand=-sum(demand for _, demand in graph.nodes(data="demand")))
    for _ in range(25):
        graph.add_edge(r.choice(nodes), r.choice(nodes), **r.choice([
            {"weight": r.randint(-2, 9), "capacity": r.randint(0, 9)}, {"weight": r.randint(1, 9)}, {"capacity": 5}]))
    return graph


def outcome(function, *args):
    try:
        return function(*args)
    except nx.NetworkXException as error:
        return type(error)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(15))
def test_as_networkx(seed, kind):
    graph = random_graph(seed, kind)
    want = outcome(nx.min_cost_flow_cost, graph)
    assert outcome(ours.min_cost_flow_cost, graph) == want
    if not isinstance(want, int):
        return
    cost, flows = ours.network_simplex(graph)
    assert type(cost) is int and flows.keys() == set(graph)
    assert flows == gainflow.solve(graph).flow
    received = dict.fromkeys(graph, 0)
    for u, v, *key in graph.edges:
        flow = flows[u][v][key[0]] if key else flows[u][v]
        assert type(flow) is int
        received[u] -= flow
        received[v] += flow
    assert received == dict(graph.nodes(data="demand"))


@pytest.mark.parametrize("seed", range(15))
def test_max_flow_min_cost(seed):
    graph = random_graph(seed, nx.DiGraph)

    def cost_and_value(function):
        flows = function(graph, 0, "six")
        return nx.cost_of_flow(graph, flows), sum(flows[0].values()) - sum(out.get(0, 0) for out in flows.values())

    assert outcome(cost_and_value, ours.max_flow_min_cost) == outcome(cost_and_value, nx.max_flow_min_cost)


def test_gains_other_attributes_and_explanations():
    graph = nx.DiGraph([(("lake", 1), "town", {"price": 2, "gain": 0.8})])
    graph.add_nodes_from([(("lake", 1), {"need": -50}), ("town", {"need": 40})])
    result = gainflow.solve(graph, demand="need", weight="price")
    assert (result.objective, result.flow) == (100, {("lake", 1): {"town": 50}, "town": {}})
    assert result.dual[("lake", 1)] - 0.8 * result.dual["town"] == 2
    assert result.arcs["flow"].to_dict() == {(("lake", 1), "town"): 50}
    with pytest.raises(nx.NetworkXUnfeasible):
        ours.min_cost_flow(graph, demand="need")
    graph.edges[("lake", 1), "town"]["capacity"] = 10
    assert gainflow.solve(graph, demand="need").explanation.arcs == [(("lake", 1), "town")]


def test_graphs_that_may_be_misread():
    with pytest.raises(gainflow.ModelError, match="undirected"):
        gainflow.solve(nx.path_graph(2))
    with pytest.warns(gainflow.GainflowWarning, match='weight="cost"'):
        gainflow.solve(nx.DiGraph([(0, 1, {"cost": 1})]))
    with pytest.raises(gainflow.ModelError, match=r"^arc \(0, 1\): the cost is NaN"):
        gainflow.solve(nx.DiGraph([(0, 1, {"weight": None})]))
    huge = nx.DiGraph([(0, 1)])
    huge.add_nodes_from([(0, {"demand": -2 ** 53 - 1}), (1, {"demand": 2 ** 53 + 1})])
    with pytest.raises(NotImplementedError):
        ours.min_cost_flow(huge)


@pytest.mark.filterwarnings("error")
def test_the_backend():
    [entry] = [e for e in importlib.metadata.distribution("gainflow").entry_points if e.group == "networkx.backends"]
    backend, graph = entry.load(), random_graph(1, nx.DiGraph)
    assert (entry.name, backend.min_cost_flow_cost(backend.convert_from_nx(graph, name="x"))) == ("gainflow", nx.min_cost_flow_cost(graph))
    if hasattr(nx.min_cost_flow, "backends"):  # from 3.2 on
        for _ in range(2):
            assert nx.network_simplex(graph, backend="gainflow") == ours.network_simplex(graph)
