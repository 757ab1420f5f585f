"""Linear programs, with the arguments of scipy.optimize.linprog."""
from __future__ import annotations

import functools
from typing import Any, Hashable, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._child import unpack
from ._errors import ModelError
from ._problem import Problem, Terms, floats
from ._types import Arrays, Fields, Floats, Indices

KEYWORDS = ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds", "integrality")
# A scipy sparse matrix or array, or anything that numpy makes a matrix of.
Matrix = Any


class ProgramTerms(Terms[Floats, Floats]):
    """Arcs are the variables, and nodes the rows. An explanation has the names of the rows that the network kept."""

    prefix = "program."

    def read(self, columns: Arrays) -> ProgramTerms:
        return ProgramTerms({**self.columns, **columns})

    @functools.cached_property
    def nodes(self) -> Sequence[Hashable]:
        return unpack(self.columns["row_names"]) if "row_names" in self.columns else range(len(self.columns["row_lower"]))

    @functools.cached_property
    def kept(self) -> list[str]:
        return unpack(self.columns["node_names"])

    def node(self, v: int) -> Hashable:
        return self.kept[v]


class _Rows(NamedTuple):
    """The entries of a matrix, and its right-hand sides."""

    row: Indices
    column: Indices
    value: Floats
    sides: Floats


def of_arrays(arrays: Arrays, **fields: Any) -> Problem[Floats, Floats]:
    """The arrays and fields are those of format.Program."""
    head: Fields = {"kind": "program", "title": "program", **fields}
    return Problem(head, arrays, ProgramTerms(arrays))


def problem(
    c: ArrayLike, A_ub: Matrix = None, b_ub: ArrayLike | None = None, A_eq: Matrix = None, b_eq: ArrayLike | None = None,
    bounds: Any = None, integrality: ArrayLike | None = None,
) -> Problem[Floats, Floats]:
    """The rows of A_ub come first, and then those of A_eq."""
    cost = floats("c", _squeezed(c))
    ub, eq = _rows("ub", A_ub, b_ub, len(cost)), _rows("eq", A_eq, b_eq, len(cost))
    arrays: Arrays = {
        "cost": cost, "row": np.concatenate([ub.row, eq.row + len(ub.sides)], dtype=np.int32),
        "column": np.concatenate([ub.column, eq.column]), "value": np.concatenate([ub.value, eq.value]),
        "row_lower": np.concatenate([np.full(len(ub.sides), -np.inf), eq.sides]), "row_upper": np.concatenate([ub.sides, eq.sides]),
    }
    arrays["lower"], arrays["upper"] = _bounds(bounds, len(cost))
    if integrality is not None:
        kinds = floats("integrality", integrality, len(cost))
        if (kinds > 1).any():
            raise ModelError("semi-continuous variables are not linear")
        arrays["integers"] = np.flatnonzero(kinds).astype(np.int32)
    return of_arrays(
        arrays, row_runs=[{"stem": "A_ub", "count": len(ub.sides)}, {"stem": "A_eq", "count": len(eq.sides)}],
        column_runs=[{"stem": "x", "count": len(cost)}],
    )


def _squeezed(values: ArrayLike) -> ArrayLike:
    vector: ArrayLike = np.atleast_1d(np.asarray(values).squeeze())
    return vector


def _rows(kind: str, matrix: Matrix, sides: ArrayLike | None, columns: int) -> _Rows:
    if (matrix is None) != (sides is None):
        raise ModelError(f"A_{kind} and b_{kind} go together")
    if matrix is None or sides is None:
        matrix, sides = np.empty((0, columns)), np.empty(0)
    right = floats(f"b_{kind}", _squeezed(sides))
    if not hasattr(matrix, "tocoo"):
        matrix = np.asarray(matrix)
    if matrix.shape != (len(right), columns) and (len(right) > 0 or matrix.shape[:1] != (0,)):
        raise ModelError(f"A_{kind} has the shape {matrix.shape}, but b_{kind} and c make it {len(right), columns}")
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocoo()
        row, column, value = entries.row, entries.col, entries.data
    else:
        dense = floats(f"A_{kind}", matrix.ravel()).reshape(len(right), columns)
        row, column = np.nonzero(dense)
        value = dense[row, column]
    return _Rows(row.astype(np.int32), column.astype(np.int32), floats(f"A_{kind}", value), right)


def _bounds(bounds: Any, count: int) -> tuple[Floats, Floats]:
    """None, or NaN as scipy has it, is no bound."""
    if hasattr(bounds, "lb"):  # scipy.optimize.Bounds
        return floats("bounds.lb", np.squeeze(bounds.lb), count), floats("bounds.ub", np.squeeze(bounds.ub), count)
    try:
        pairs = np.broadcast_to(np.asarray((0, None) if bounds is None else bounds, np.float64), (count, 2))
    except (TypeError, ValueError):
        raise ModelError(f"bounds must be one pair (lower, upper), or {count} of them") from None
    return np.where(np.isnan(pairs[:, 0]), -np.inf, pairs[:, 0]), np.where(np.isnan(pairs[:, 1]), np.inf, pairs[:, 1])
