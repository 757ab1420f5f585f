"""A solver for PuLP.

    from gainflow.pulp import GAINFLOW
    problem.solve(GAINFLOW())
"""
from __future__ import annotations

import math
from typing import Any, Mapping, Sequence

import numpy as np
import pulp

from . import _program
from ._binary import binary
from ._child import pack
from ._errors import Error
from ._problem import Problem
from ._result import Result
from ._solve import solve_problem
from ._types import Arrays, Floats, Option

__all__ = ["GAINFLOW"]

STATUSES = {
    "optimal": pulp.LpStatusOptimal, "infeasible": pulp.LpStatusInfeasible, "unbounded": pulp.LpStatusUnbounded,
    "limit": pulp.LpStatusNotSolved,
}
# Options of other PuLP solvers that mean nothing here, so that changing the solver's name is enough.
IGNORED = ("gapRel", "gapAbs", "keepFiles", "logPath", "path", "timeMode", "warmStart")


class GAINFLOW(pulp.LpSolver):  # type: ignore[misc]
    """Solves in memory, and sets each variable's varValue and dj, and each constraint's pi and slack.

    Integer variables are relaxed, with a warning unless mip=False. If any then has a fractional value, the status is Not Solved
    rather than Optimal, and the values are the relaxation's. A model that is no generalized network raises PulpSolverError.

    Other keywords are those of `gainflow.solve`, and `options` may list them as "KEY=VALUE". After a solve, `result` has the
    explanation and the report.
    """

    name = "GAINFLOW"

    def __init__(
        self, mip: bool = True, msg: bool = True, options: Sequence[str] | None = None, timeLimit: float | None = None, **more: Option,
    ) -> None:
        super().__init__(mip=mip, msg=msg, options=options, timeLimit=timeLimit, **more)
        self.result: Result[Floats, Floats] | None = None

    def available(self) -> bool:
        try:
            return bool(binary())
        except Error:
            return False

    def copy(self) -> GAINFLOW:
        return GAINFLOW(self.mip, self.msg, self.options, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: pulp.LpProblem, **_: Any) -> int:
        if getattr(lp, "sos1", None) or getattr(lp, "sos2", None):
            raise pulp.PulpSolverError("gainflow: the model is not linear: it has special ordered sets")
        variables, constraints = list(lp.variables()), _constraints(lp)
        options = {key: value for key, value in self.optionsDict.items() if key not in IGNORED}
        for option in self.options:
            key, _, value = option.partition("=")
            options[key] = value or True
        problem = _problem(lp, variables, constraints, self.mip)
        try:
            result = self.result = solve_problem(problem, {"time_limit": self.timeLimit, **options})
        except Error as error:
            raise pulp.PulpSolverError(f"gainflow: {error}") from error
        if self.msg:
            print(f"gainflow: {repr(result)[len('<Result: '):-1]}")
        _assign(problem, result, variables, list(constraints.values()))
        status = pulp.LpStatusNotSolved if result._fields.get("fractional") else STATUSES[result.status]
        lp.assignStatus(status)
        return int(status)


def _constraints(lp: pulp.LpProblem) -> Mapping[str, pulp.LpConstraint]:
    if not callable(lp.constraints):  # before PuLP 3.3
        return dict(lp.constraints)
    return {constraint.name or f"_C{i + 1}": constraint for i, constraint in enumerate(lp.constraints())}


def _problem(
    lp: pulp.LpProblem, variables: Sequence[pulp.LpVariable], constraints: Mapping[str, pulp.LpConstraint], mip: bool,
) -> Problem[Floats, Floats]:
    def numbers(values: Sequence[float | None], missing: float) -> Floats:
        return np.array([missing if x is None else x for x in values], np.float64)

    place = {variable.name: j for j, variable in enumerate(variables)}
    if len(place) != len(variables):
        raise pulp.PulpSolverError("gainflow: two variables have the same name")
    rows, cost = list(constraints.values()), np.zeros(len(variables))
    for variable, value in lp.objective.items():
        cost[place[variable.name]] = value
    entries = [(i, place[variable.name], value) for i, row in enumerate(rows) for variable, value in row.items()]
    row, column, value = np.array(entries, np.float64).reshape(-1, 3).T
    arrays: Arrays = {
        "cost": cost, "row": row.astype(np.int32), "column": column.astype(np.int32), "value": value,
        "lower": numbers([v.lowBound for v in variables], -math.inf), "upper": numbers([v.upBound for v in variables], math.inf),
        "row_lower": numbers([r.getLb() for r in rows], -math.inf), "row_upper": numbers([r.getUb() for r in rows], math.inf),
        "row_names": pack(constraints), "column_names": pack(place),
        "integers": np.array([j for j, v in enumerate(variables) if mip and v.cat == pulp.LpInteger], np.int32),
    }
    return _program.of_arrays(arrays, title=lp.name, offset=float(lp.objective.constant), maximize=lp.sense == pulp.LpMaximize)


def _assign(
    problem: Problem[Floats, Floats], result: Result[Floats, Floats],
    variables: Sequence[pulp.LpVariable], rows: Sequence[pulp.LpConstraint],
) -> None:
    """Without an optimum the values are cleared, so that an earlier solve's are not taken for this one's."""
    values = reduced = [None] * len(variables)
    duals = slacks = [None] * len(rows)
    if result.status == "optimal":
        p = problem.arrays
        activity = np.bincount(p["row"], p["value"] * result.flow[p["column"]], len(rows))
        values, reduced, duals = result.flow.tolist(), result.reduced_cost.tolist(), result.dual.tolist()
        slacks = [0 - row.constant - used for row, used in zip(rows, activity.tolist())]
    for variable, value, dj in zip(variables, values, reduced):
        variable.varValue, variable.dj = value, dj
    for row, pi, slack in zip(rows, duals, slacks):
        row.pi, row.slack = pi, slack
