"""Optimal transport between points, or over a matrix of costs."""
from __future__ import annotations

import functools
import io
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._child import Reply
from ._errors import ModelError
from ._options import flags
from ._problem import Problem, Terms, floats
from ._result import Result
from ._solve import READ_OPTIONS
from ._types import Arrays, Floats, Indices, Option

# Weights in float32 that were each meant to add up to 1 may differ by this share.
SAME_MASS = 1e-6


class _PlanTerms(Terms[Floats, Floats]):
    def by_arc(self, values: Floats) -> Floats:
        return values


class Plan(Result[Floats, Floats]):
    """The result of `transport`. Source rows[k] sends flow[k] to sink columns[k], and no other pair has any."""

    def __init__(self, problem: Problem[Floats, Floats], reply: Reply, shape: tuple[int, int]) -> None:
        super().__init__(problem, reply)
        self.shape = shape

    @property
    def rows(self) -> Indices:
        return self._arrays["tail"]

    @property
    def columns(self) -> Indices:
        return self._arrays["head"] - self.shape[0]

    @functools.cached_property
    def plan(self) -> Any:
        """The plan as a scipy.sparse.coo_matrix."""
        from scipy.sparse import coo_matrix

        return coo_matrix((self.flow, (self.rows, self.columns)), self.shape)

    def toarray(self) -> Floats:
        """Return the plan as a dense matrix, as POT does."""
        dense = np.zeros(self.shape)
        dense[self.rows, self.columns] = self.flow
        return dense

    @property
    def potentials(self) -> tuple[Floats, Floats]:
        """POT's u and v: u[i] + v[j] is at most the cost between any two points that have weight, and equal where there is flow."""
        return self.dual[:self.shape[0]], 0 - self.dual[self.shape[0]:]


def transport(
    xa: ArrayLike | None = None, xb: ArrayLike | None = None, a: ArrayLike | None = None, b: ArrayLike | None = None,
    metric: str = "sqeuclidean", *, M: ArrayLike | None = None, **options: Option,
) -> Plan:
    """Move the weights a to the weights b at the least cost. Weights that are left out are equal, and add up to 1.

        transport(xa, xb, a, b, metric="sqeuclidean")   between points, a row each, as ot.solve_sample
        transport(a, b, M)                              over a matrix of costs, as ot.emd; inf forbids a pair
        transport(M=M, a=a, b=b)                        the same

    The metric is sqeuclidean, euclidean, cityblock, cosine or haversine. The costs between points are never stored.
    Other keywords are those of `solve`. With supply_at_most=True the sources may keep what is not needed, and points also
    take loss_per_distance and max_distance.
    """
    if M is None and b is None and np.ndim(a) == 2:  # type: ignore[arg-type]
        xa, xb, a, b, M = None, None, xa, xb, a
    reading = {name: options.pop(name) for name in READ_OPTIONS if name in options}
    if M is not None and xa is None and xb is None:
        problem, shape = _matrix(M, a, b, reading)
    elif M is None and xa is not None and xb is not None:
        problem, shape = _points(xa, xb, a, b, {**reading, "metric": metric})
    else:
        raise TypeError("transport takes the points xa and xb, or else the matrix M")
    return Plan(problem, problem.call("solve", flags(options)), shape)


def _table(name: str, values: ArrayLike) -> Floats:
    table = np.asarray(values)
    if table.ndim not in (1, 2) or table.size == 0:
        raise ModelError(f"{name} has the shape {table.shape}, and must be a matrix that is not empty")
    return floats(name, table.ravel()).reshape(len(table), -1)


def _weights(name: str, given: ArrayLike | None, count: int) -> Floats:
    if given is None or np.size(given) == 0:  # POT's way to ask for equal ones
        return np.full(count, 1 / count)
    weights = floats(name, given, count)
    wrong = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))
    if len(wrong) > 0:
        raise ModelError(f"{name}[{wrong[0]}] is {weights[wrong[0]]}, and must be a number from 0 up")
    return weights


def _supplies(a: ArrayLike | None, b: ArrayLike | None, shape: tuple[int, int], reading: dict[str, Option]) -> Floats:
    sent, received = _weights("a", a, shape[0]), _weights("b", b, shape[1])
    if not (reading.get("supply_at_most") or reading.get("loss_per_distance")):
        total, needed = math.fsum(sent), math.fsum(received)
        if abs(total - needed) > SAME_MASS * max(total, needed):
            raise ModelError(f"a adds up to {total:.10g} and b to {needed:.10g}: they must be equal, unless supply_at_most=True")
        if total != needed:
            received = received * (total / needed)
    return np.concatenate([sent, 0 - received])


def _matrix(
    costs: ArrayLike, a: ArrayLike | None, b: ArrayLike | None, reading: dict[str, Option],
) -> tuple[Problem[Floats, Floats], tuple[int, int]]:
    cost = _table("M", costs)
    shape = cost.shape[0], cost.shape[1]
    if reading.keys() & {"loss_per_distance", "max_distance"}:
        raise TypeError("loss_per_distance and max_distance are for points, not for a matrix")
    supply = _supplies(a, b, shape, reading)
    least = np.minimum(supply, 0) if reading.pop("supply_at_most", False) else supply
    fields = {
        "kind": "matrix", "title": "transport", "sources": shape[0],
        "row_runs": [{"stem": "a", "count": shape[0]}, {"stem": "b", "count": shape[1]}],
    }
    return Problem(fields, {"cost": cost.ravel(), "supply_lower": least, "supply_upper": supply}, _PlanTerms(), flags(reading)), shape


def _points(
    xa: ArrayLike, xb: ArrayLike, a: ArrayLike | None, b: ArrayLike | None, reading: dict[str, Option],
) -> tuple[Problem[Floats, Floats], tuple[int, int]]:
    sources, sinks = _table("xa", xa), _table("xb", xb)
    shape = len(sources), len(sinks)
    if sources.shape[1] != sinks.shape[1]:
        raise ModelError(f"the points of xa have {sources.shape[1]} coordinates, and those of xb {sinks.shape[1]}")
    arrays: Arrays = {
        "points": np.concatenate([sources, sinks]), "supply": _supplies(a, b, shape, reading),
        "names": np.array([f"xa[{i}]" for i in range(shape[0])] + [f"xb[{j}]" for j in range(shape[1])]),
    }
    content = io.BytesIO()
    np.savez(content, **arrays)
    fields = {"kind": "content", "title": "points.npz"}
    return Problem(fields, {"content": np.frombuffer(content.getvalue(), np.uint8)}, _PlanTerms(), flags(reading)), shape
