"""A model as the child takes it, and the way back from the child's arrays to the caller's terms."""
from __future__ import annotations

import dataclasses
import functools
import re
from typing import Any, Generic, Hashable, Sequence, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _child
from ._errors import ModelError, NoSolutionError, warn
from ._types import Arrays, Fields, Floats

ByArc = TypeVar("ByArc")
ByNode = TypeVar("ByNode")


def floats(name: str, values: ArrayLike, count: int | None = None) -> Floats:
    """Return a vector of numbers, without a copy if it is one. With a count, a single number stands for all."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        array = np.asarray(values, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ModelError(f"{name} must be real numbers: {error}") from None
    if array.ndim == 0 and count is not None:
        return np.full(count, array)
    if array.ndim != 1 or count not in (None, len(array)):
        raise ModelError(f"{name} has the shape {array.shape}, and must be a vector" + ("" if count is None else f" of {count}"))
    return array


class Terms(Generic[ByArc, ByNode]):
    """How the caller knows the arcs and nodes of one model. By default arcs go by position, and nodes by name if they have one.

    The columns are those of the model, from the caller or from the child. Nothing is worked out before it is asked for.
    """

    # What the names of the result's arrays start with.
    prefix = ""
    # Whether a whole number is a position, where it is no label.
    positional = True

    def __init__(self, columns: Arrays | None = None) -> None:
        self.columns = columns or {}

    def read(self, columns: Arrays) -> Terms[ByArc, ByNode]:
        """Return the terms once the child has read the model, and has sent these columns of it."""
        return type(self)(columns) if "tail" in columns else self

    @functools.cached_property
    def nodes(self) -> Sequence[Hashable]:
        if "node_names" in self.columns:
            return _child.unpack(self.columns["node_names"])
        return range(len(self.columns["supply_lower"]))

    @functools.cached_property
    def arcs(self) -> Sequence[Hashable]:
        if "arc" in self.columns:
            return cast(Sequence[int], self.columns["arc"].tolist())
        return range(len(self.columns.get("cost", ())))

    def arc(self, j: int) -> Hashable:
        return j

    def node(self, v: int) -> Hashable:
        return self.nodes[v]

    def ends(self, columns: Arrays) -> tuple[list[Hashable], list[Hashable]]:
        """Return the labels of the tails and of the heads. The outside is None, but has names in CALVIN."""
        source, sink = _child.unpack(columns["outside_names"]) if "outside_names" in columns else (None, None)
        tails, heads = [*self.nodes, source], [*self.nodes, sink]  # the outside is -1, and so the last
        return [tails[v] for v in columns["tail"].tolist()], [heads[v] for v in columns["head"].tolist()]

    def by_arc(self, values: Floats) -> ByArc:
        if "arc" in self.columns:
            raise NoSolutionError("this model has too many arcs for a value of each: the frame `arcs` has those that are in use")
        return cast(ByArc, values)

    def by_node(self, values: Floats) -> ByNode:
        return cast(ByNode, values)

    def reword(self, text: str) -> str:
        """Restate a message of the child, which counts arcs from 1."""
        return re.sub(r"(?<=^arc )\d+(?=[: ])|(?<=\(#)\d+(?=[,)])", lambda number: str(self.arc(int(number[0]) - 1)), text)


@dataclasses.dataclass(frozen=True)
class Problem(Generic[ByArc, ByNode]):
    fields: Fields
    arrays: Arrays
    terms: Terms[ByArc, ByNode]
    # The flags that say how to read it.
    options: Sequence[str] = ()

    def call(self, op: str, options: Sequence[str], arrays: Arrays | None = None, child: _child.Child | None = None,
             **fields: Any) -> _child.Reply:
        request = {**self.fields, **fields, "op": op, "options": [*self.options, *options]}
        try:
            reply = (child.call if child else _child.call)(request, {**self.arrays, **(arrays or {})})
        except ModelError as error:
            raise ModelError(self.terms.reword(str(error))) from None
        for warning in reply.fields.get("warnings", ()):
            warn(self.terms.reword(warning))
        return reply
