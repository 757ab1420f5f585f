import numpy as np
import pandas as pd
import pytest
from conftest import random_arrays
from pytest import approx

import gainflow


@pytest.fixture
def arcs():
    return pd.DataFrame(
        {"from": ["lake", "(outside)", "lake"], "to": ["town", "town", "(outside)"], "cost": [2, 5, 0], "gain": [0.8, None, None],
         "capacity": [30, np.inf, None]},
        index=["canal", "well", "spill"],
    )


@pytest.mark.parametrize("nodes", [
    {"lake": 100, "town": -40},
    pd.Series({"lake": 100, "town": -40}),
    pd.Series({"lake": -100, "town": 40}, name="demand"),
    pd.DataFrame({"node": ["lake", "town"], "supply": [100, None], "demand": [None, 40]}),
    pd.DataFrame({"node": ["lake", "town"], "supply": [100, -40]}, index=[7, 9]),
    pd.DataFrame({"node": ["lake", "town"], "supply": [100, -40]}).set_index("node"),
    pd.DataFrame({"supply": [100, -40]}, index=["lake", "town"]),
])
def test_results_are_labelled_as_the_frames_are(arcs, nodes):
    result = gainflow.solve(arcs, nodes)
    assert result.flow.to_dict() == {"canal": 30, "well": 16, "spill": 70}
    assert result.dual.to_dict() == {"lake": 0, "town": -5}
    assert result.arcs.loc["canal", ["from", "to", "reduced_cost"]].tolist() == ["lake", "town", -2]
    assert "<html" in result.report()


def test_numbers_keep_every_digit():
    arrays = random_arrays(3)
    frame = pd.DataFrame({"from": arrays["tail"], "to": arrays["head"], **{name: arrays[name] for name in ("cost", "gain", "capacity")}})
    result, plain = gainflow.solve(frame, pd.DataFrame({"supply": arrays["supply"]})), gainflow.solve(**arrays)
    assert result.arcs["cost"].tolist() == arrays["cost"].tolist()
    assert result.dual.sort_index().to_numpy() == approx(plain.dual)


@pytest.mark.parametrize("u, v", [
    (2 ** 60 + 1, 2 ** 60 + 2), (1.0, 2.5), (("a", 1), ("a", 2)), (pd.Timestamp("2030-01-01"), pd.Timestamp("2030-01-02")),
    ('Zürich, "HB"', "=東京"), ("007", "7"),
])
def test_labels_come_back_as_they_went(u, v):
    result = gainflow.solve(pd.DataFrame({"from": [u], "to": [v], "cost": [2]}), {u: 3, v: -3})
    assert result.objective == 6
    assert result.dual.index.tolist() == [u, v]


def test_an_index_with_names_and_nullable_columns():
    frame = pd.DataFrame({"from": pd.Categorical(["a", "a"]), "to": ["b", "c"], "cost": [1, 2], "capacity": pd.array([None, 9], "Int64")})
    result = gainflow.solve(frame.set_index(["from", "to"]), {"a": 3, "b": -1, "c": -2})
    assert result.flow["a", "c"] == 2


def test_a_matrix_of_costs():
    costs = pd.DataFrame([[1, 5], [4, 2]], index=["mill", "mine"], columns=["port", "town"])
    result = gainflow.solve(arcs=costs, nodes={"mill": 3, "mine": 1, "port": -2, "town": -2})
    assert result.arcs.set_index(["from", "to"])["flow"]["mill"].to_dict() == {"port": 2, "town": 1}


def test_columns_can_be_named(arcs):
    result = gainflow.solve(arcs.rename(columns={"cost": "x9"}), {"lake": 100, "town": -40}, column={"cost": "x9"})
    assert result.objective == 140


def test_messages_speak_of_rows(arcs):
    with pytest.raises(gainflow.ModelError, match="^arcs: row well: .*dear"):
        gainflow.solve(arcs.assign(cost=[2, "dear", 0]), {"lake": 100, "town": -40})
    result = gainflow.solve(arcs.assign(capacity=[30, 1, None]), {"lake": 100, "town": -40})
    assert (result.explanation.nodes, sorted(result.explanation.arcs)) == (["town"], ["canal", "well"])
    assert "#canal" in result.explanation.text
