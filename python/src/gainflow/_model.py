"""A model that stays open in one child."""
from __future__ import annotations

import functools
import operator
import weakref
from typing import Any, Generic, Hashable, Iterable, Mapping, overload

import numpy as np
from numpy.typing import ArrayLike

from ._child import Child, Reply, unpack
from ._errors import ModelError
from ._graph import NodeDict
from ._network import Network
from ._options import flags
from ._problem import ByArc, ByNode, Problem, floats
from ._result import Result
from ._solve import problem_of
from ._types import Arrays, Floats, FlowDict, Frame, Graph, Indices, Option, Path, Series

# One arc or node, or a list, array, range or slice of them. A tuple is always one.
Which = Any
USUAL = {"cost": 0.0, "gain": 1.0, "take": 1.0, "lower": 0.0, "upper": np.inf, "supply_lower": 0.0, "supply_upper": 0.0}
# The columns that each kind of change sends.
CHANGES = {"cost": ["cost"], "gain": ["gain"], "take": ["take"], "bounds": ["lower", "upper"], "supply": ["supply_lower", "supply_upper"]}
AMBIGUOUS = -1


class _Places:
    """Finds arcs or nodes by their labels or positions."""

    def __init__(self, noun: str, count: int, positional: bool, labels: Any) -> None:
        self.noun, self.count, self.positional, self.labels = noun, count, positional, labels

    @functools.cached_property
    def by_label(self) -> dict[Hashable, int]:
        places: dict[Hashable, int] = {}
        for label, place in self.labels():
            places[label] = place if places.get(label, place) == place else AMBIGUOUS
        return places

    def one(self, label: Hashable) -> int:
        if self.positional and isinstance(label, (int, np.integer)):
            if not 0 <= operator.index(label) < self.count:
                raise KeyError(f"there is no {self.noun} with the index {label}")
            return int(label)
        place = self.by_label.get(label)
        if place is None or place == AMBIGUOUS:
            raise KeyError(f"there is {'no' if place is None else 'more than one'} {self.noun} {label!r}")
        return place

    def find(self, which: Which) -> Indices:
        if isinstance(which, slice):
            return np.arange(self.count, dtype=np.int32)[which]
        if isinstance(which, Hashable) and not isinstance(which, range):
            return np.array([self.one(which)], np.int32)
        if hasattr(which, "dtype") and np.ndim(which) == 1:
            array = np.asarray(which)
            if array.dtype.kind == "b" and len(array) == self.count:
                return np.flatnonzero(array).astype(np.int32)
            if array.dtype.kind in "iu" and self.positional and ((0 <= array) & (array < self.count)).all():
                return array.astype(np.int32)
        labels = list(which)
        if any(isinstance(label, (bool, np.bool_)) for label in labels):
            raise KeyError(f"a mask must be an array of {self.count} booleans")
        return np.array([self.one(label) for label in labels], np.int32)


class Model(Generic[ByArc, ByNode]):
    """A model that is changed and solved again, each time from where the last solve ended.

        with gainflow.Model(network) as model:
            for inflow in inflows:
                model.set_supply(lakes, inflow)
                result = model.solve()

    It takes what `solve` does, but for linear programs and points, and makes its own copy. An arc or a node is given as in the
    model: by index in arrays, by label in a frame, and as an edge or a node of a graph. An arc may also be given by its name,
    or as (from, to). A list, an array, a slice or a mask gives several, with one value for all or one for each.

    A change that makes no sense raises ModelError, and changes nothing. The model outlives Ctrl-C, pickling and a fork; its
    next solve then starts afresh. It is for one thread at a time.
    """

    @overload
    def __init__(self: Model[Floats, Floats], model: Path | Network, nodes: Path | None = None, **options: Option) -> None: ...

    @overload
    def __init__(self: Model[FlowDict, NodeDict], model: Graph, **options: Option) -> None: ...

    @overload
    def __init__(
        self: Model[Series, Series], model: Frame, nodes: Frame | Mapping[Any, float] | Series = None, **options: Option,
    ) -> None: ...

    @overload
    def __init__(self: Model[Floats, Floats], **arrays_and_options: Any) -> None: ...

    def __init__(self, model: Any = None, nodes: Any = None, **options: Any) -> None:
        problem = problem_of(model, nodes, options)
        if problem.fields["kind"] == "program":
            raise ModelError("an open model must be a network: a file, frames, arrays or a graph")
        self._options, self._closed = flags(options), False
        reply = self._open(problem)
        if problem.fields["kind"] == "network":
            self._columns = {name: column.copy() for name, column in problem.arrays.items()}
            self._problem: Problem[ByArc, ByNode] = Problem(problem.fields, {}, problem.terms, problem.options)
            return
        # From here on the model is the network that was read, without the rows that became bounds.
        self._columns = dict(reply.arrays)
        names = self._columns["node_names"]
        self._columns["node_names"] = names[:np.append(0, np.flatnonzero(names == 0) + 1)[len(self._columns["supply_lower"])]]
        fields = {"kind": "network", "title": problem.fields["title"], "offset": reply.fields.get("offset", 0)}
        fields["maximize"] = reply.fields.get("maximize", False)
        self._problem = Problem(fields, {}, problem.terms.read(dict(self._columns)))

    def _open(self, problem: Problem[Any, Any]) -> Reply:
        self._child: Child | None = Child()
        self._end_child = weakref.finalize(self, self._child.close)
        # The changes that the child has not seen, and the columns that no result shares.
        self._changed: dict[str, list[Indices]] = {}
        self._own: set[str] = set()
        try:
            return problem.call("open", self._options, child=self._child)
        except BaseException:
            self._end_child()
            raise

    def __enter__(self) -> Model[ByArc, ByNode]:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the child process. That also happens when the model is collected, or Python exits."""
        self._closed = True
        if self._child is not None:
            self._end_child()

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: vars(self)[name] for name in ("_options", "_closed", "_problem")}
        self._own.clear()
        return {**kept, "_columns": dict(self._columns), "_child": None, "_changed": {}, "_own": set()}

    def __repr__(self) -> str:
        return f"<Model of {self._nodes.count:,} nodes and {self._arcs.count:,} arcs>"

    @functools.cached_property
    def _nodes(self) -> _Places:
        terms, count = self._problem.terms, len(self._columns["supply_lower"])
        return _Places("node", count, terms.positional, lambda: zip(terms.nodes, range(count)))

    @functools.cached_property
    def _arcs(self) -> _Places:
        terms, columns = self._problem.terms, dict(self._columns)

        def labels() -> Iterable[tuple[Hashable, int]]:
            places, ends = range(len(columns["tail"])), list(zip(*terms.ends(columns)))
            names = unpack(columns["arc_names"]) if "arc_names" in columns else []
            for kind in terms.arcs, names, ends, [(*pair, name) for pair, name in zip(ends, names)]:
                yield from zip(kind, places)

        return _Places("arc", len(columns["tail"]), terms.positional, labels)

    def _column(self, name: str) -> Floats:
        if name not in self._columns:
            self._columns[name] = np.full(len(self._columns["tail"]), USUAL[name])
        return self._columns[name]

    def _set(self, change: str, places: Indices, *values: Floats) -> None:
        for name, new in zip(CHANGES[change], values):
            if name not in self._own:
                self._columns[name] = self._column(name).copy()
                self._own.add(name)
            self._columns[name][places] = new
        self._changed.setdefault(change, []).append(places)

    def _set_number(self, name: str, arcs: Which, value: ArrayLike) -> None:
        places = self._arcs.find(arcs)
        values = floats(name, value, len(places))
        sound = np.isfinite(values) | (name == "cost" and values == np.inf)
        if not sound.all():
            k = np.flatnonzero(~sound)[0]
            raise ModelError(f"arc {self._problem.terms.arc(int(places[k]))}: the {name} cannot be {values[k]}")
        if name == "cost" and np.inf in values:
            self._check_forbidden(places, values, self._column("lower")[places], self._column("upper")[places])
        self._set(name, places, values)

    def _check_forbidden(self, places: Indices, cost: Floats, lower: Floats, upper: Floats) -> None:
        for j in places[(cost == np.inf) & ((lower > 0) | (upper < 0))]:
            raise ModelError(f"arc {self._problem.terms.arc(int(j))}: it cannot be forbidden, and have bounds that force a flow")

    def _set_range(self, change: str, places: Indices, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        least, most = (
            self._column(name)[places] if given is None else floats(change, given, len(places))
            for name, given in zip(CHANGES[change], (lower, upper))
        )
        sound = (least <= most) & (least < np.inf) & (most > -np.inf)
        if not sound.all():
            k, terms = np.flatnonzero(~sound)[0], self._problem.terms
            what = f"node {terms.node(int(places[k]))}: no supply" if change == "supply" else f"arc {terms.arc(int(places[k]))}: no flow"
            raise ModelError(f"{what} lies between {least[k]} and {most[k]}")
        if change == "bounds":
            self._check_forbidden(places, self._columns["cost"][places], least, most)
        self._set(change, places, least, most)

    def set_cost(self, arcs: Which, cost: ArrayLike) -> None:
        """Change the cost of arcs. An infinite cost forbids an arc."""
        self._set_number("cost", arcs, cost)

    def set_gain(self, arcs: Which, gain: ArrayLike) -> None:
        """Change what each unit of flow delivers."""
        self._set_number("gain", arcs, gain)

    def set_take(self, arcs: Which, take: ArrayLike) -> None:
        """Change what each unit of flow takes from the tail."""
        self._set_number("take", arcs, take)

    def set_bounds(self, arcs: Which, lower: ArrayLike | None = None, capacity: ArrayLike | None = None) -> None:
        """Change the bounds of arcs. One that is left out stays as it is."""
        self._set_range("bounds", self._arcs.find(arcs), lower, capacity)

    def set_supply(
        self, nodes: Which, supply: ArrayLike | None = None, *, min_supply: ArrayLike | None = None, max_supply: ArrayLike | None = None,
    ) -> None:
        """Change the supply of nodes, or the ends of its range. A demand is a negative supply, in a graph too."""
        if (supply is None) == (min_supply is None and max_supply is None):
            raise TypeError("give supply, or else min_supply, max_supply or both")
        self._set_range("supply", self._nodes.find(nodes), *((min_supply, max_supply) if supply is None else (supply, supply)))

    def solve(self) -> Result[ByArc, ByNode]:
        """Solve the model as it is now. Later changes leave the result alone."""
        if self._closed:
            raise ValueError("the model is closed")
        now = Problem(self._problem.fields, dict(self._columns), self._problem.terms, self._problem.options)
        if self._child is None or not self._child.usable:
            if self._child is not None:
                self._end_child()
            self._open(now)
        arrays: Arrays = {}
        for change, runs in self._changed.items():
            places = arrays[change] = np.concatenate(runs)
            arrays[change + ".values"] = np.stack([self._columns[name][places] for name in CHANGES[change]], axis=1).ravel()
        self._own.clear()
        reply = Problem({}, arrays, now.terms).call("resolve", (), child=self._child)
        self._changed.clear()  # only now: a change may be sent twice, but must never be lost
        return Result(now, reply)
