import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gainflow


@pytest.fixture(params=["here", "on a cluster"])
def scenarios(request, server):
    return gainflow.scenarios if request.param == "here" else gainflow.Cluster(server).scenarios


def test_files(scenarios, examples, tmp_path):
    (tmp_path / "changes.csv").write_text("scenario,arc,node,capacity,supply\nNA,canal in summer,,60,\n=dry,,lake *,,*0.1\n")
    results = scenarios(examples / "reservoir.csv", tmp_path / "changes.csv")
    assert results["status"].to_dict() == {"NA": "optimal", "=dry": "infeasible"}
    assert results["objective"].tolist() == approx([394.2, np.nan], nan_ok=True)


def test_arrays_count_from_zero(scenarios, water):
    changes = [dict(scenario=2030, arc=1, cost=1), dict(scenario=2020, node=1, supply="*2"), dict(scenario=2020, arc=0, capacity=0)]
    results = scenarios(gainflow.Network(**water), changes, watch=[dict(arc=1), dict(node=1)])
    assert results.to_dict("index") == {
        2030: {"status": "optimal", "objective": 40, "flow:1": 40, "dual:1": -1},
        2020: {"status": "optimal", "objective": 400, "flow:1": 80, "dual:1": -5},
    }
    named = gainflow.Network(**water, arc_names=["canal", "well", "spill"])
    assert scenarios(named, [dict(scenario="a", arc=1, cost=1), dict(scenario="b", arc="well", cost=2)])["objective"].tolist() == [40, 80]


def test_frames_and_graphs(scenarios):
    arcs = pd.DataFrame({"from": "a", "to": "b", "cost": [1, 2]}, index=[2, 1])
    assert scenarios(arcs, pd.DataFrame({"scenario": ["s"], "arc": [2], "cost": [9]}), nodes={"a": 1, "b": -1})["objective"]["s"] == 2
    graph = nx.DiGraph([((0, 1), "b", {"weight": 2})])
    graph.add_nodes_from([((0, 1), {"demand": -1}), ("b", {"demand": 1})])
    assert scenarios(graph, [dict(scenario="s", arc=((0, 1), "b"), cost=7)])["objective"]["s"] == 7


def test_a_change_that_fits_nothing(scenarios, examples):
    with pytest.raises(gainflow.ModelError, match="aqueduct"):
        scenarios(examples / "reservoir.csv", [dict(scenario="s", arc="aqueduct", cost=1)])


def test_a_frame_whose_rows_are_not_its_arcs(scenarios):
    arcs = pd.DataFrame({"from": [None, "a", "a"], "to": [None, "b", "b"], "cost": [None, 1, 2]}, index=["blank", "x", "y"])
    assert scenarios(arcs, [dict(scenario="s", arc=0, cost=9)], nodes={"a": 1, "b": -1})["objective"]["s"] == 2
    with pytest.raises(gainflow.ModelError, match='"x"'):
        scenarios(arcs, [dict(scenario="s", arc="x", cost=9)], nodes={"a": 1, "b": -1})


def test_every_output_is_written_or_raises(scenarios, tmp_path):
    links, changes = tmp_path / "links.csv", [dict(scenario=name, arc=1, cost=2) for name in "su"]
    links.write_text(
        "i,j,k,cost,amplitude,lower_bound,upper_bound\nSOURCE,A.2000-01-31,0,0,1,4,4\nA.2000-01-31,SINK,0,1,1,0,9\n"
        "A.2000-01-31,SINK,1,7,1,0,9\n")
    scenarios(links, changes, solutions=tmp_path / "each", solution_format="csv", nonzero=True, months=tmp_path / "months")
    assert pd.read_csv(tmp_path / "each/u.csv")["flow"].tolist() == [4, 4]
    assert (tmp_path / "months/u/flow.csv").exists()
    with pytest.raises((OSError, gainflow.Error), match="too long"):
        scenarios(links, changes, output=tmp_path / ("x" * 300 + ".csv"))
