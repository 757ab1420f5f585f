"""A network in arrays."""
from __future__ import annotations

from typing import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ._child import pack
from ._errors import ModelError
from ._memory import empty
from ._problem import Problem, Terms, floats
from ._types import Arrays, Floats, Indices

OUTSIDE = -1
"""The end of an arc that has no node: flow comes from it and goes to it freely."""


class Network:
    """A network whose nodes are numbered from 0.

    A flow x on an arc takes `take * x` from its tail, delivers `gain * x` to its head, and costs `cost * x`. It lies from
    `lower` to `capacity`. A node sends `supply` more than it receives, or anything from `min_supply` to `max_supply`.

    A single number stands for every arc. Arrays of float64 are shared with the caller, not copied.
    """

    def __init__(
        self, tail: ArrayLike, head: ArrayLike, cost: ArrayLike, supply: ArrayLike | None = None, *,
        capacity: ArrayLike | None = None, lower: ArrayLike | None = None, gain: ArrayLike | None = None, take: ArrayLike | None = None,
        min_supply: ArrayLike | None = None, max_supply: ArrayLike | None = None,
        node_names: Iterable[object] | None = None, arc_names: Iterable[object] | None = None,
        offset: float = 0, maximize: bool = False,
    ) -> None:
        columns: Arrays = {"tail": _ends("tail", tail), "head": _ends("head", head)}
        arcs = len(columns["tail"])
        if len(columns["head"]) != arcs:
            raise ModelError(f"there are {arcs} tails and {len(columns['head'])} heads")
        columns["cost"] = floats("cost", cost, arcs)
        for name, values in {"capacity": capacity, "lower": lower, "gain": gain, "take": take}.items():
            if values is not None:
                columns["upper" if name == "capacity" else name] = floats(name, values, arcs)
        columns["supply_lower"], columns["supply_upper"] = _supplies(columns, supply, min_supply, max_supply)
        for name, names, count in ("node_names", node_names, len(columns["supply_lower"])), ("arc_names", arc_names, arcs):
            if names is not None:
                texts = [str(label) for label in names]
                if len(texts) != count:
                    raise ModelError(f"{name} has {len(texts)} names, and must have {count}")
                columns[name] = pack(texts)
        if not np.isfinite(offset):
            raise ModelError(f"the offset is {offset}")
        self._columns, self._offset, self._maximize = columns, float(offset), bool(maximize)

    def __repr__(self) -> str:
        return f"<Network of {len(self._columns['supply_lower']):,} nodes and {len(self._columns['tail']):,} arcs>"

    def _problem(self) -> Problem[Floats, Floats]:
        fields = {
            "kind": "network", "title": "network", "offset": self._offset, "maximize": self._maximize,
            "row_runs": [{"count": len(self._columns["supply_lower"])}],
        }
        return Problem(fields, self._columns, Terms(self._columns))


def _ends(name: str, values: ArrayLike) -> Indices:
    given = np.asarray(values)
    if given.ndim != 1 or given.dtype.kind not in "iuf":
        raise ModelError(f"{name} must be a vector of nodes' indices: for names, use a data frame or a graph")
    if given.dtype == np.int32:
        return given
    ends = empty(len(given), np.int32)
    with np.errstate(invalid="ignore"):
        np.copyto(ends, given, casting="unsafe")
    if not np.array_equal(ends, given):
        j = int(np.flatnonzero(ends != given)[0])
        raise ModelError(f"arc {j}: its {name} is {given[j]}, which is no node's index")
    return ends


def _supplies(columns: Arrays, exact: ArrayLike | None, least: ArrayLike | None, most: ArrayLike | None) -> tuple[Floats, Floats]:
    if exact is not None and (least is not None or most is not None):
        raise ModelError("give supply, or else min_supply and max_supply")
    vectors = [np.asarray(values) for values in (exact, least, most) if np.ndim(values) > 0]  # type: ignore[arg-type]
    nodes = len(vectors[0]) if vectors else 1 + int(max(columns["tail"].max(initial=OUTSIDE), columns["head"].max(initial=OUTSIDE)))
    if least is None and most is None:
        supply = floats("supply", 0 if exact is None else exact, nodes)
        return supply, supply
    return floats("min_supply", -np.inf if least is None else least, nodes), floats("max_supply", np.inf if most is None else most, nodes)
