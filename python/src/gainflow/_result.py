"""The outcome of a solve."""
from __future__ import annotations

import dataclasses
import functools
import html
from typing import Any, Generic, Hashable, Literal

import numpy as np

from ._child import Reply, unpack
from ._errors import Error, NoSolutionError, warn
from ._options import flags
from ._problem import ByArc, ByNode, Problem
from ._types import Arrays, DataFrame, Floats, Option, Path

Status = Literal["optimal", "infeasible", "unbounded", "limit"]
# A notebook is saved with what it shows, so a larger model shows its report only when asked.
MOST_ARCS_SHOWN = 50_000
# What Violation.arc is in the child when a node's balance is broken.
SLACK = -1


@dataclasses.dataclass(frozen=True)
class Explanation:
    """The part of a model that makes it infeasible or unbounded."""

    text: str
    nodes: list[Hashable]
    arcs: list[Hashable]
    amount: float
    """The shortfall, or the gain of the cycle or path."""

    def __str__(self) -> str:
        return self.text


@dataclasses.dataclass(frozen=True)
class Violation:
    """A bound of an arc, or else the balance of a node, that a relaxed solution breaks."""

    arc: Hashable | None
    node: Hashable | None
    amount: float
    """Positive above the upper bound, and negative below the lower."""


@dataclasses.dataclass(frozen=True)
class Stats:
    """The work of a solve."""

    engine: str
    threads: int
    pivots: int
    read_seconds: float
    solve_seconds: float


class Result(Generic[ByArc, ByNode]):
    """A status whose proof has been checked, and the values that go with it.

    Values come as the model did: arrays for a file or arrays, Series for frames, and dicts for a graph. Asking for one that
    the status does not give raises NoSolutionError.
    """

    def __init__(self, problem: Problem[ByArc, ByNode], reply: Reply) -> None:
        self._problem, self._fields, self._arrays = problem, reply.fields, reply.arrays
        self._solution, self._terms = reply.fields["solution"], problem.terms.read(reply.arrays)
        self.status: Status = self._solution["Status"]
        self.objective: float | None = float(self._solution["Objective"]) if self.status == "optimal" else None
        """None unless the status is optimal."""
        self.relaxed: bool = self._solution["Relaxation"] is not None
        """Whether relax=True has solved another model, since the given one is infeasible."""
        self.forgiven: float = self._solution["Forgiven"]
        """The shortfall that counted as feasible."""
        self.warnings: list[str] = [self._terms.reword(text) for text in reply.fields.get("warnings", ())]
        self.notes: list[str] = [self._terms.reword(text) for text in reply.fields.get("notes", ())]
        """What the reader left out or restated."""
        if self._solution["Warning"]:
            self.warnings.append(self._terms.reword(self._solution["Warning"]))
            warn(self.warnings[-1])

    def _values(self, name: str) -> Floats:
        values = self._arrays.get(self._terms.prefix + name)
        if values is None and name in ("flow", "dual", "reduced_cost") and self.status == "optimal":
            return np.empty(0)
        if values is None:
            raise NoSolutionError(f"there is no {name}, since the status is {self.status}. {self.explanation or ''}".strip())
        return values

    @functools.cached_property
    def flow(self) -> ByArc:
        """The optimum, or a feasible point of an unbounded model."""
        return self._terms.by_arc(self._values("flow"))

    @functools.cached_property
    def dual(self) -> ByNode:
        """The change in the objective for each unit of extra supply at a node, or of a row's right-hand side."""
        return self._terms.by_node(self._values("dual"))

    @functools.cached_property
    def reduced_cost(self) -> ByArc:
        """The change in the objective for each unit by which the bound that holds an arc rises."""
        return self._terms.by_arc(self._values("reduced_cost"))

    @functools.cached_property
    def ray(self) -> ByArc:
        """A direction in which the flow of an unbounded model improves for ever."""
        return self._terms.by_arc(self._values("ray"))

    @functools.cached_property
    def farkas(self) -> ByNode:
        """The multipliers that prove a model infeasible."""
        return self._terms.by_node(self._values("farkas"))

    @property
    def stats(self) -> Stats:
        return Stats(*(self._solution["Stats"][field.name] for field in dataclasses.fields(Stats)))

    @functools.cached_property
    def explanation(self) -> Explanation | None:
        """Why the model is infeasible or unbounded."""
        found, terms = self._solution["Explanation"], self._terms
        if found is None:
            return None
        nodes, arcs = [terms.node(v) for v in found["nodes"] or ()], [terms.arc(j) for j in found["arcs"] or ()]
        return Explanation(terms.reword(found["text"]), nodes, arcs, found["amount"])

    @functools.cached_property
    def violations(self) -> list[Violation]:
        """What a relaxed solution breaks."""
        return [
            Violation(None, self._terms.node(v["node"]), v["amount"]) if v["arc"] == SLACK
            else Violation(self._terms.arc(v["arc"]), None, v["amount"])
            for v in (self._solution["Relaxation"] or {}).get("violations") or ()
        ]

    def _with_values(self, table: Arrays, *names: str) -> Arrays:
        return {**table, **{name: self._values(name) for name in names if self._terms.prefix + name in self._arrays}}

    @functools.cached_property
    def arcs(self) -> DataFrame:
        """A frame of the arcs with their values. Of points, and past 20 million arcs on disk, it has only those in use."""
        import pandas as pd

        columns = {**self._problem.arrays, **self._arrays}
        table: dict[str, Any] = {}
        if "tail" in columns:
            table["from"], table["to"] = (pd.Series(labels, dtype=object).to_numpy() for labels in self._terms.ends(columns))
        for names in "arc_names", "column_names":
            if names in columns:
                table["name"] = np.array(unpack(columns[names]), object)
        for name in "cost", "lower", "upper", "gain", "take":
            if name in columns:
                table["capacity" if name == "upper" else name] = columns[name]
        index = self._terms.arcs
        if isinstance(index, list) and index and isinstance(index[0], tuple):
            index = pd.Index(index, tupleize_cols=False)
        return pd.DataFrame(self._with_values(table, "flow", "reduced_cost", "ray"), index, copy=True).infer_objects()

    @functools.cached_property
    def nodes(self) -> DataFrame:
        """A frame of the nodes with their duals. The rows of an LP file that became bounds come last."""
        import pandas as pd

        index = pd.Index(self._terms.nodes, name="node", tupleize_cols=False)
        return pd.DataFrame(self._with_values({}, "dual", "farkas"), index, copy=True)

    def _write(self, options: list[str]) -> Reply:
        values = {"solution." + name: self._arrays[name] for name in ("arc", "flow", "ray", "dual", "farkas") if name in self._arrays}
        values.update({name: array for name, array in self._arrays.items() if name.startswith("solution.")})
        return self._problem.call("write", options, values, solution=self._solution)

    def write(self, path: Path, **options: Option) -> None:
        """Write the solution as .json, .csv, .tsv, .xlsx, .sol or .html, by the name. nonzero=True leaves out idle arcs.

        The model is read again, and ModelError is raised if it has changed so that this is no longer its solution.
        """
        self._write(flags({"output": path, **options}))

    def report(self) -> str:
        """Return the report as a page of HTML that needs no other file."""
        return self._write([]).arrays["output"].tobytes().decode()

    def __repr__(self) -> str:
        status = self.status + ", RELAXED" * self.relaxed
        if self.objective is not None:
            return f"<Result: {status}, objective {self.objective:.13g}>"
        return f"<Result: {status}. {self.explanation}>" if self.explanation else f"<Result: {status}>"

    def _repr_html_(self) -> str | None:
        if len(self._arrays.get("flow", self._arrays.get("cost", self._problem.arrays.get("cost", ())))) > MOST_ARCS_SHOWN:
            return None
        try:
            page = html.escape(self.report())
        except (Error, OSError):
            return None
        style = "width:100%;height:40em;border:0"
        return f'<iframe title="gainflow" sandbox="allow-scripts allow-downloads" style="{style}" srcdoc="{page}"></iframe>'
