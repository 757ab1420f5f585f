import numpy as np
import ot
import pytest
from pytest import approx

import gainflow


@pytest.fixture
def clouds():
    r = np.random.default_rng(0)
    a, b = r.random(40), r.random(55)
    return r.normal(size=(40, 3)), r.normal(size=(55, 3)), a / a.sum(), b / b.sum()


@pytest.mark.parametrize("metric", ["sqeuclidean", "euclidean", "cityblock", "cosine"])
def test_as_pot(clouds, metric):
    xa, xb, a, b = clouds
    costs = ot.dist(xa, xb, metric)
    for result in gainflow.transport(xa, xb, a, b, metric=metric), gainflow.transport(a, b, costs), gainflow.transport(M=costs, a=a, b=b):
        assert result.objective == approx(ot.emd2(a, b, costs))
        assert result.plan.shape == (40, 55) and result.plan.nnz < 95
        assert (result.plan.toarray() == result.toarray()).all()
        assert result.toarray().sum(1) == approx(a) and result.toarray().sum(0) == approx(b)
        u, v = result.potentials
        assert u @ a + v @ b == approx(result.objective)
        assert (u[:, None] + v <= costs + 1e-9).all()
        assert "<html" in result.report()


def test_weights_that_are_missing_zero_or_rounded(clouds):
    xa, xb, a, b = clouds
    assert gainflow.transport(xa[:, 0], xb[:, 0]).objective == approx(ot.emd2_1d(xa[:, 0], xb[:, 0]))
    a[0], a[1] = 0, a[0] + a[1]
    result = gainflow.transport(xa.astype("f4"), xb, a.astype("f4"), b.astype("f4"))
    assert result.objective == approx(ot.emd2(a, b, ot.dist(xa, xb)), rel=1e-5)
    assert 0 not in result.rows


def test_supplies_that_may_be_kept():
    for result in (
        gainflow.transport([0, 10], [1], [5, 5], [3], supply_at_most=True),
        gainflow.transport([5, 5], [3], [[1], [81]], supply_at_most=True),
    ):
        assert result.toarray().tolist() == [[3], [0]]


def test_pairs_that_are_forbidden():
    assert gainflow.transport(M=[[np.inf, 1], [5, 0]]).toarray().tolist() == [[0, 0.5], [0.5, 0]]
    result = gainflow.transport([0, 1], [0, 9], max_distance=4)
    assert result.status == "infeasible" and "x" in result.explanation.nodes[0]
    with pytest.raises(gainflow.NoSolutionError):
        result.plan


@pytest.mark.parametrize("args, message", [
    (([0], [1], [1], [2]), "must be equal"), (([0, 1], [1], [2, -1], [1]), r"a\[1\] is -1"), (([[0, 1]], [1]), "coordinates"),
    (([0], [1], [1, 1]), "vector of 1"), (([np.nan], [1]), "NaN"), (([], [1]), "empty"),
])
def test_refusals(args, message):
    with pytest.raises(gainflow.ModelError, match=message):
        gainflow.transport(*args)
