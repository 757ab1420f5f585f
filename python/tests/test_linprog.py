import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from conftest import as_linprog, random_arrays
from pytest import approx

import gainflow


@pytest.mark.parametrize("seed", range(10))
def test_every_field_is_as_in_scipy(seed):
    """The capacities are rows, the last balances are inequalities, and some variables have lower bounds."""
    arrays = random_arrays(seed)
    lp = as_linprog(arrays)
    matrix, sides = lp["A_eq"], lp["b_eq"]
    lp.update(
        A_eq=matrix[:8], b_eq=sides[:8], A_ub=scipy.sparse.vstack([matrix[8:], 2 * scipy.sparse.eye(60)]),
        b_ub=np.r_[sides[8:], 2 * arrays["capacity"]], bounds=[(-1, None), (0, 15)] * 30,
    )
    ours, peer = gainflow.linprog(**lp, method="highs"), scipy.optimize.linprog(**lp)
    assert (ours.status, ours.success) == (0, True)
    for name in "x", "fun", "slack", "con":
        assert ours[name] == approx(peer[name], abs=1e-7)
    for name in "ineqlin", "eqlin", "lower", "upper":
        assert ours[name].marginals == approx(peer[name].marginals, abs=1e-7)
        assert ours[name].residual == approx(peer[name].residual, abs=1e-7)


def test_solve_takes_the_same_arguments():
    result = gainflow.solve([-3, -1], A_ub=[[1, 1], [1, -1], [1, 0]], b_ub=[10, 8, 4], bounds=scipy.optimize.Bounds(0, np.inf))
    assert (result.objective, result.flow.tolist(), result.dual.tolist()) == (-18, [4, 6], [-1, 0, -2])
    assert result.nodes["dual"].tolist() == [-1, 0, -2]
    assert result.arcs["flow"].tolist() == [4, 6]
    assert "<html" in result.report()


def test_the_marginals_of_a_maximum():
    for sense in dict(maximize=True), dict(options={"maximize": True}):
        answer = gainflow.linprog([3, -1], bounds=(0, 4), **sense)
        assert (answer.lower.marginals.tolist(), answer.upper.marginals.tolist()) == ([0, -1], [3, 0])


def test_statuses():
    infeasible = gainflow.linprog([1, 1], A_eq=[[1, 1]], b_eq=[5], bounds=(0, 2))
    assert (infeasible.status, infeasible.x) == (2, None)
    assert "A_eq[0]" in infeasible.message and "x[1]" in infeasible.message
    assert infeasible.result.explanation.nodes == ["A_eq[0]"]
    assert gainflow.linprog([1], bounds=(3, 2)).status == 2
    assert gainflow.linprog([1], bounds=(None, None)).status == 3
    assert gainflow.linprog([1], options={"presolve": False, "disp": True, "time_limit": 5}).fun == 0


def test_integers_are_relaxed_with_a_warning():
    with pytest.warns(gainflow.GainflowWarning, match="integer"):
        assert gainflow.linprog([-1], [[2]], [3], integrality=1).fun == -1.5


@pytest.mark.parametrize("lp, message", [
    (dict(A_ub=np.ones((3, 2)) + np.eye(3, 2), b_ub=[1, 2, 3]), r'^not a generalized network: column "x\[0\]"'),
    (dict(A_ub=[[1, 1]]), "go together"),
    (dict(A_ub=[[1, 1, 1]], b_ub=[1]), "has the shape"),
    (dict(A_ub=[[1, np.nan]], b_ub=[1]), "coefficient"),
    (dict(A_ub=[[1, 1]], b_ub=[np.nan]), "NaN"),
    (dict(bounds=[(0, 1)] * 3), "bounds must be"),
])
def test_refusals(lp, message):
    with pytest.raises(gainflow.ModelError, match=message):
        gainflow.linprog([1, 1], **lp)
