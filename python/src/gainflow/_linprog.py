"""A stand-in for scipy.optimize.linprog."""
from __future__ import annotations

import dataclasses
from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import _program
from ._result import Result
from ._solve import problem_of, solve_problem
from ._types import Floats, Option

STATUSES = {"optimal": 0, "limit": 1, "infeasible": 2, "unbounded": 3}


@dataclasses.dataclass(frozen=True)
class Marginals:
    """How far each constraint of one kind is from binding, and the change in the objective for each unit that it rises."""

    residual: Floats | None = None
    marginals: Floats | None = None


@dataclasses.dataclass(frozen=True)
class LinprogResult:
    """scipy's fields, with its meanings. The values are None unless the status is 0."""

    status: int
    """0 optimal, 1 stopped at a limit, 2 infeasible, 3 unbounded."""
    success: bool
    message: str
    nit: int
    result: Result[Floats, Floats] = dataclasses.field(repr=False)
    x: Floats | None = None
    fun: float | None = None
    slack: Floats | None = None
    con: Floats | None = None
    ineqlin: Marginals = Marginals()
    eqlin: Marginals = Marginals()
    lower: Marginals = Marginals()
    upper: Marginals = Marginals()

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


def linprog(
    c: ArrayLike, A_ub: _program.Matrix = None, b_ub: ArrayLike | None = None, A_eq: _program.Matrix = None, b_eq: ArrayLike | None = None,
    bounds: Any = None, method: str | None = None, *, options: Mapping[str, Option] | None = None, integrality: ArrayLike | None = None,
    **more: Option,
) -> LinprogResult:
    """Minimise c @ x with A_ub @ x <= b_ub, A_eq @ x == b_eq and x within bounds, as scipy.optimize.linprog does.

    A column may have two entries, besides those that are alone in their rows. `method` is ignored. The options, in the dict
    or as keywords, are those of `solve`; scipy's `presolve` and `disp` are understood too.
    """
    keywords: dict[str, Any] = {**(options or {}), **more}
    keywords.pop("disp", None)
    keywords.setdefault("no_presolve", not keywords.pop("presolve", True))
    keywords.update(A_ub=A_ub, b_ub=b_ub, A_eq=A_eq, b_eq=b_eq, bounds=bounds, integrality=integrality)
    maximize = bool(keywords.get("maximize"))
    problem = problem_of(c, None, keywords)
    result = solve_problem(problem, keywords)
    message = f"The status is {result.status}. {result.explanation or ''}".strip()
    outcome = LinprogResult(STATUSES[result.status], result.status == "optimal", message, result.stats.pivots, result)
    if not outcome.success:
        return outcome
    p, x, inequalities = problem.arrays, result.flow, problem.fields["row_runs"][0]["count"]
    slack, con = np.split(p["row_upper"] - np.bincount(p["row"], p["value"] * x[p["column"]], len(p["row_upper"])), [inequalities])
    held_below = (result.reduced_cost > 0) != maximize
    return dataclasses.replace(
        outcome, x=x, fun=result.objective, slack=slack, con=con,
        ineqlin=Marginals(slack, result.dual[:inequalities]), eqlin=Marginals(con, result.dual[inequalities:]),
        lower=Marginals(x - p["lower"], np.where(held_below, result.reduced_cost, 0)),
        upper=Marginals(p["upper"] - x, np.where(held_below, 0, result.reduced_cost)),
    )
