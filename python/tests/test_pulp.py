import pulp
import pytest
from pytest import approx

import gainflow
from gainflow.pulp import GAINFLOW

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def water(sense=pulp.LpMinimize, need=40, well="Continuous"):
    lp = pulp.LpProblem("water", sense)
    canal, well, spill = pulp.LpVariable("canal"), pulp.LpVariable("well", 0, 50, well), pulp.LpVariable("spill", 0)
    lp += sense * (2 * canal + 5 * well + 7)
    lp += canal + spill == 100, "lake"
    lp += 0.8 * canal + well >= need, "town"
    lp += canal <= 30, "width"
    lp += canal >= 0, "downhill"
    return lp


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_values_duals_and_slacks(sense):
    lp = water(sense)
    assert lp.solve(GAINFLOW(msg=False, threads=1, gapRel=0.1, timeLimit=60, options=["engine=serial"])) == pulp.LpStatusOptimal
    assert pulp.value(lp.objective) == lp.solver.result.objective == sense * 147
    assert {v.name: (v.varValue, v.dj) for v in lp.variables()} == {"canal": (30, 0), "well": (16, 0), "spill": (70, 0)}
    assert {name: (c.pi * sense, c.slack) for name, c in lp.constraints.items()} == {
        "lake": (0, 0), "town": (5, 0), "width": (-2, 0), "downhill": (0, -30)}


def test_infeasible_is_explained_and_clears_the_values(capsys):
    lp = water()
    lp.solve(GAINFLOW(msg=False))
    lp.constraints["town"].changeRHS(100)
    assert lp.solve(GAINFLOW()) == pulp.LpStatusInfeasible
    assert "town" in capsys.readouterr().out
    assert pulp.value(lp.objective) is None


def test_a_fractional_integer_is_not_optimal():
    for need, status in (40, pulp.LpStatusOptimal), (40.5, pulp.LpStatusNotSolved):
        with pytest.warns(gainflow.GainflowWarning, match="well"):
            assert water(need=need, well="Integer").solve(GAINFLOW(msg=False)) == status
    lp = water(need=40.5, well="Integer")
    assert lp.solve(GAINFLOW(mip=False, msg=False)) == pulp.LpStatusOptimal
    assert pulp.value(lp.objective) == approx(149.5)


def test_no_objective_and_no_network():
    lp = water()
    lp.objective = None
    assert lp.solve(GAINFLOW(msg=False).copy()) == pulp.LpStatusOptimal
    lp = water()
    lp += pulp.lpSum(lp.variables()) <= 500, "all"
    with pytest.raises(pulp.PulpSolverError, match='column "canal"'):
        lp.solve(GAINFLOW())
