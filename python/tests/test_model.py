import copy
import gc
import multiprocessing
import os
import pickle
import signal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from conftest import children, random_arrays, until
from pytest import approx

import gainflow


def test_each_solve_is_that_of_the_changed_model():
    arrays, r, before = random_arrays(1), np.random.default_rng(1), children()
    arrays.update(lower=np.zeros(60), take=np.ones(60))
    with gainflow.Model(**arrays) as model:
        child, optimal = children() - before, 0
        for step in range(50):
            name = ["cost", "gain", "take", "capacity", "supply"][step % 5]
            which = r.choice(len(arrays[name]), 3, replace=False)
            arrays[name][which] *= r.uniform(0.9, 1.1, 3)
            if name == "capacity":
                model.set_bounds(which, capacity=arrays[name][which])
            else:
                getattr(model, "set_" + name)(which, arrays[name][which])
            result, fresh = model.solve(), gainflow.solve(**arrays)
            assert (result.status, result.objective) == (fresh.status, approx(fresh.objective))
            optimal += result.status == "optimal"
        assert optimal > 25 and len(child) == 1 and children() - before == child
        assert model.solve().stats.pivots == 0
    with pytest.raises(ValueError, match="closed"):
        model.solve()


def test_results_and_the_callers_arrays_are_left_alone(water):
    cost = np.array([2.0, 5, 0])
    with gainflow.Model(**dict(water, cost=cost)) as model:
        first = model.solve()
        model.set_cost(1, 1)
        cost[0] = -100
        assert model.solve().objective == 40
    assert (first.arcs["cost"].tolist(), cost[1]) == ([2, 5, 0], 5)
    assert "<html" in first.report()


@pytest.mark.parametrize("which", [
    1, np.int64(1), [1], np.array([1]), range(1, 2), slice(1, 2), np.array([False, True, False]), "well", (None, 1),
])
def test_ways_to_give_an_arc(water, which):
    with gainflow.Model(**water, arc_names=["canal", "well", "spill"]) as model:
        model.set_cost(which, 1)
        assert model.solve().objective == 40


def test_a_change_that_makes_no_sense_changes_nothing(water):
    with gainflow.Model(**water) as model:
        for error, change in (
            (KeyError, lambda: model.set_cost(3, 1)), (KeyError, lambda: model.set_cost(np.array([0, -1]), 1)),
            (KeyError, lambda: model.set_supply("sea", 1)), (KeyError, lambda: model.set_cost([True, False, True], 1)),
            (gainflow.ModelError, lambda: model.set_cost([0, 1], [1, np.nan])), (gainflow.ModelError, lambda: model.set_gain([0], [1, 1])),
            (gainflow.ModelError, lambda: model.set_bounds(0, lower=31)), (gainflow.ModelError, lambda: model.set_supply(0, np.inf)),
            (TypeError, lambda: model.set_supply(0)),
        ):
            with pytest.raises(error):
                change()
        assert model.solve().objective == 140
        model.set_cost(0, np.inf)
        assert model.solve().objective == 200
        with pytest.raises(gainflow.ModelError, match="forbidden"):
            model.set_bounds(0, lower=1)
        model.set_cost(0, 2)
        model.set_bounds(0, lower=1)
        assert model.solve().objective == 140
        model.set_bounds(0, lower=0)
        model.set_cost(0, np.inf)
        assert model.solve().objective == 200
    with pytest.raises(gainflow.ModelError, match="^arc 0"):
        gainflow.Model(**water, lower=50)


def test_files_frames_and_graphs(examples, tmp_path):
    with gainflow.Model(examples / "reservoir.csv") as model:
        model.set_supply("town summer", -80)
        assert model.solve().status == "infeasible"
        model.set_bounds("wells in summer", capacity=100)
        assert model.solve().arcs.set_index("name").loc["wells in summer", "flow"] >= 26
    (tmp_path / "m.lp").write_text("max\n 3x + y + 1\nst\n a: x + y <= 10\n b: x - y <= 8\n c: x <= 4\nend\n")
    with gainflow.Model(tmp_path / "m.lp") as model:
        model.set_supply("a", max_supply=11)
        for result in model.solve(), copy.copy(model).solve():
            assert (result.objective, result.nodes["dual"].to_dict()) == (20, {"a": 1, "b": 0})
    with gainflow.Model(pd.DataFrame({"from": [5, 5], "to": [0, 0], "cost": [1, 2]}, index=[1, 0]), {5: 3, 0: -3}) as model:
        model.set_cost(1, 9)
        model.set_supply([5, 0], [4, -4])
        assert model.solve().flow.to_dict() == {1: 0, 0: 4}
        with pytest.raises(KeyError, match="more than one"):
            model.set_cost((5, 0), 1)
    with gainflow.Model(nx.DiGraph([((0, 0), "b", {"weight": 2})])) as model:
        model.set_supply([(0, 0), "b"], [2, -1])
        model.set_gain(((0, 0), "b"), 0.5)
        assert model.solve().flow[0, 0] == {"b": 2}


def test_calvin_links(tmp_path):
    headings = "i,j,k,cost,amplitude,lower_bound,upper_bound\n"
    (tmp_path / "links.csv").write_text(headings + "SOURCE,A,0,0,1,5,5\nA,SINK,0,1,1,0,9\nA,SINK,1,2,1,0,9\n")
    with gainflow.Model(tmp_path / "links.csv") as model:
        model.set_bounds(("SOURCE", "A"), 6, 6)
        model.set_cost(("A", "SINK", "k=0"), 3)
        assert model.solve().arcs[["to", "name", "flow"]].values.tolist() == [["A", "k=0", 6], ["SINK", "k=0", 0], ["SINK", "k=1", 6]]


def test_it_outlives_its_child_pickling_and_a_fork(water):
    before = children()
    with gainflow.Model(**water) as model:
        model.set_cost(1, 1)
        [child] = children() - before
        os.kill(child, signal.SIGINT)  # as a terminal would, while it is idle
        assert model.solve().objective == 40 and children() - before == {child}
        fork = multiprocessing.get_context("fork").Process(target=lambda: os._exit(int(model.solve().objective)))
        fork.start()
        fork.join()
        assert fork.exitcode == 40 == model.solve().objective
        with pickle.loads(pickle.dumps(model)) as twin:
            twin.set_cost(1, 2)
            assert twin.solve().objective == 80
        os.kill(child, signal.SIGKILL)
        until(lambda: not model._child.usable)
        assert model.solve().objective == 40


def test_a_model_that_is_dropped_ends_its_child(water):
    before, model = children(), gainflow.Model(**water)
    model.set_cost(1, 1)
    gc.disable()
    try:
        del model
        assert children() == before
    finally:
        gc.enable()
