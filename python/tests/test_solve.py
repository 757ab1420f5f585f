import datetime
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from conftest import as_linprog, random_arrays
from pytest import approx
from scipy.optimize import linprog

import gainflow


def test_arrays(water):
    for result in gainflow.solve(**water), gainflow.solve(gainflow.Network(**water)), pickle.loads(pickle.dumps(gainflow.solve(**water))):
        assert (result.status, result.objective, result.relaxed, result.explanation) == ("optimal", 140, False, None)
        assert result.flow.tolist() == [30, 16, 70]
        assert result.dual.tolist() == [0, -5]
        assert result.reduced_cost.tolist() == [-2, 0, 0]
        assert result.arcs["flow"].tolist() == [30, 16, 70]
        assert result.nodes["dual"][1] == -5
        assert repr(result) == "<Result: optimal, objective 140>"


@pytest.mark.parametrize("seed", range(10))
def test_arrays_agree_with_highs(seed):
    arrays = random_arrays(seed)
    result, peer = gainflow.solve(**arrays), linprog(**as_linprog(arrays))
    assert result.objective == approx(peer.fun)
    assert result.flow == approx(peer.x, abs=1e-7)
    assert result.dual == approx(peer.eqlin.marginals)
    assert result.reduced_cost == approx(peer.lower.marginals + peer.upper.marginals, abs=1e-7)


def test_arrays_of_any_type_and_layout():
    arrays = random_arrays(0)
    odd = dict(
        arrays, tail=arrays["tail"].astype(">u2"), head=arrays["head"].astype(float), cost=np.repeat(arrays["cost"], 2)[::2],
        gain=arrays["gain"].astype(">f8"), supply=tuple(arrays["supply"]),
    )
    assert gainflow.solve(**odd).objective == gainflow.solve(**arrays).objective


def test_large_results_are_ordinary_arrays():
    count = 600_001
    result = gainflow.solve(tail=np.zeros(count, int), head=np.ones(count, int), cost=np.arange(count)[::-1], supply=[2, -2], capacity=1)
    assert np.flatnonzero(result.flow).tolist() == [count - 2, count - 1]
    flow = pickle.loads(pickle.dumps(result)).flow
    result.flow[-1] = 5
    del result
    assert flow.shape == (count,) and flow.sum() == 2


def test_ranges_sense_and_offset():
    network = dict(tail=[0], head=[1], cost=3, lower=1, min_supply=[0, -7], max_supply=[5, 0], offset=10)
    assert gainflow.solve(**network).objective == 13
    assert gainflow.solve(**network, maximize=True).objective == 25
    assert gainflow.solve(gainflow.Network(**network, maximize=True), minimize=True).objective == 13


def test_nothing_to_solve():
    result = gainflow.solve(tail=[], head=[], cost=[])
    assert (result.objective, len(result.flow), len(result.dual)) == (0, 0, 0)


def test_an_infinite_cost_forbids(water, tmp_path):
    result = gainflow.solve(**dict(water, cost=[np.inf, 5, 0]))
    assert result.flow.tolist() == [0, 40, 100]
    assert "<html" in result.report()


def test_infeasible_is_explained_by_index_and_relaxed(water):
    water["capacity"] = [30, 1, np.inf]
    result = gainflow.solve(**water)
    assert (result.status, result.objective) == ("infeasible", None)
    assert (result.explanation.nodes, sorted(result.explanation.arcs), result.explanation.amount) == ([1], [0, 1], 15)
    assert "0→1 (#0," in result.explanation.text
    assert len(result.farkas) == 2
    with pytest.raises(gainflow.NoSolutionError, match="0→1"):
        result.flow
    relaxed = gainflow.solve(**water, node_names=["lake", "town"], relax=True)
    assert relaxed.relaxed and "RELAXED" in repr(relaxed)
    assert relaxed.violations in ([gainflow.Violation(None, "town", 15)], [gainflow.Violation(1, None, 15)])
    assert "<html" in relaxed.report()


def test_unbounded():
    result = gainflow.solve(tail=[0, 1], head=[1, 0], cost=-1)
    assert result.status == "unbounded"
    assert result.ray[0] == result.ray[1] > 0


@pytest.mark.parametrize("change, message", [
    (dict(cost=[2, np.nan, 0]), "^arc 1: the cost is NaN"),
    (dict(head=[1, 1, 2]), "^arc 2: there is no node with index 2"),
    (dict(head=[1, 1, 2 ** 32]), "^arc 2: its head is 4294967296"),
    (dict(tail=[0.5, 0, 0]), "^arc 0: its tail is 0.5"),
    (dict(tail=["a", "b", "c"]), "for names, use a data frame"),
    (dict(head=[1]), "3 tails and 1 heads"),
    (dict(gain=[1, 1]), "gain has the shape"),
    (dict(cost=[1j, 0, 0]), "complex"),
    (dict(lower=31), "^arc 0: no flow lies between"),
    (dict(supply=[np.nan, 0]), 'node "0"'),
    (dict(min_supply=0), "or else"),
    (dict(node_names=["lake"]), "must have 2"),
])
def test_arrays_that_make_no_sense(water, change, message):
    with pytest.raises(gainflow.ModelError, match=message):
        gainflow.solve(**{**water, **change})


def test_options(water):
    assert gainflow.solve(**water, engine="tpgrnet", threads=2, no_presolve=True, relax=False).stats.engine == "tpgrnet"
    assert gainflow.solve(**water, time_limit=datetime.timedelta(hours=1)).status == "optimal"
    assert gainflow.solve(**random_arrays(0, 5000, 100_000), time_limit=1e-6).status == "limit"
    for options, message in (dict(thread=2), "unknown option"), (dict(threads="many"), "cannot be"), (dict(engine="x"), "unknown engine"), (
        dict(priority=1), "needs the option server"
    ):
        with pytest.raises(gainflow.OptionError, match=message):
            gainflow.solve(**water, **options)
    with pytest.raises(TypeError):
        gainflow.solve(7)


def test_files(examples, tmp_path):
    result = gainflow.solve(examples / "reservoir.csv", output=tmp_path / "first.json")
    assert result.objective == approx(394.2)
    assert result.arcs.loc[0, ["from", "to", "name", "flow"]].tolist() == ["lake spring", "lake summer", "store over spring", 110]
    assert result.arcs.loc[2, "to"] is None
    assert result.nodes.loc["town autumn", "dual"] == approx(-10)
    assert gainflow.solve(str(examples / "reservoir.csv"), warm_start=tmp_path / "first.json").stats.pivots == 0
    result.write(tmp_path / "second.json")
    assert json.loads((tmp_path / "second.json").read_text())["flow"] == result.flow.tolist()


def test_arcs_that_are_not_in_memory(tmp_path):
    subprocess.run([gainflow.binary(), "generate", "dense", "--sources=1000", "--sinks=1001", "-o", tmp_path / "m.gfn"], check=True)
    result = gainflow.solve(tmp_path / "m.gfn")
    assert len(result.flow) > 1_000_000 and result.flow @ result.arcs["cost"] == approx(result.objective)
    np.savez(tmp_path / "m.npz", points=[[0.], [5], [1], [7]], supply=[1., 1, -1, -1])
    result = gainflow.solve(tmp_path / "m.npz", metric="cityblock")
    assert result.arcs[["from", "to", "flow"]].values.tolist() == [["1", "3", 1], ["2", "4", 1]]
    with pytest.raises(gainflow.NoSolutionError, match="in use"):
        result.flow


def test_rows_that_became_bounds_have_duals(tmp_path):
    (tmp_path / "m.lp").write_text("max\n 3x + y\nst\n a: x + y <= 10\n b: x - y <= 8\n c: x <= 4\ngeneral\n y\nend\n")
    with pytest.warns(gainflow.GainflowWarning, match="integer") as caught:
        result = gainflow.solve(tmp_path / "m.lp")
    assert caught[0].filename == __file__
    assert result.nodes["dual"].to_dict() == {"a": 1, "b": 0, "c": 2}
    assert "<html" in result.report()


def test_a_variable_that_stands_for_the_objective(tmp_path):
    path = tmp_path / "m.lp"
    path.write_text("min\n z\nst\n d: z - 3x - y = 0\n a: x + y >= 10\n b: x - y >= 2\nbounds\n z free\nend\n")
    result = gainflow.solve(path)
    assert result.arcs.set_index("name")["flow"].to_dict() == {"z": 22, "x": 6, "y": 4}
    assert "<html" in result.report()
    with pytest.raises(gainflow.ModelError, match="cannot be changed"):
        gainflow.Model(path)


def test_files_that_cannot_be_read(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.csv"):
        gainflow.solve(tmp_path / "absent.csv")
    (tmp_path / "bad.min").write_text("p min 2 1\na 1 2 0 x 3\n")
    with pytest.raises(gainflow.ModelError, match=r"bad\.min: line 2"):
        gainflow.solve(tmp_path / "bad.min")


def test_the_report_is_of_the_model_that_was_solved():
    arrays = random_arrays(0)
    result = gainflow.solve(**arrays, node_names=[f'"><script>{v}' for v in range(12)])
    shown = result._repr_html_()
    assert shown.startswith("<iframe") and "<script" not in shown
    arrays["cost"] *= -1
    with pytest.raises(gainflow.ModelError, match="has changed"):
        result.report()
    assert result._repr_html_() is None


def test_numpy_is_enough():
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['pandas', 'scipy', 'networkx', 'pulp'])); import gainflow;"
        "print(gainflow.solve(tail=[0], head=[1], cost=2, supply=[3, -3]).objective, gainflow.transport([0], [2]).toarray(),"
        "gainflow.linprog([-1], [[1]], [4]).fun)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "6.0 [[1.]] -4.0\n"
