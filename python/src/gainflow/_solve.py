"""solve, and the choice among the kinds of model that it takes."""
from __future__ import annotations

import dataclasses
import inspect
import os
from typing import Any, Iterable, Mapping, overload

from numpy.typing import ArrayLike

from . import _frames, _graph, _program
from ._child import Child
from ._errors import ModelError, OptionError
from ._network import Network
from ._options import flags
from ._problem import ByArc, ByNode, Problem, Terms
from ._result import Result
from ._types import Floats, FlowDict, Frame, Graph, Option, Path, Series

# The options that decide what is read. They stay with the problem, which may be read again for a report.
READ_OPTIONS = (
    "format", "encoding", "decimal", "maximize", "minimize", "column", "metric", "loss_per_distance", "max_distance", "supply_at_most",
)


def _take(keywords: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: keywords.pop(name) for name in names if name in keywords}


def problem_of(model: Any, nodes: Any, keywords: dict[str, Any]) -> Problem[Any, Any]:
    """Take the keywords that describe the model, and leave the options of its solve."""
    reading = flags(_take(keywords, READ_OPTIONS))
    problem = _recognize(keywords.pop("arcs", None) if model is None else model, nodes, keywords)
    return dataclasses.replace(problem, options=[*problem.options, *reading])


def _recognize(model: Any, nodes: Any, keywords: dict[str, Any]) -> Problem[Any, Any]:
    if isinstance(model, (str, os.PathLike)):
        if not isinstance(nodes, (str, os.PathLike, type(None))):
            raise ModelError("with a file of arcs, the nodes must be a file too")
        path = os.path.abspath(model)
        fields = {"kind": "path", "path": path, "title": os.path.basename(path)}
        return Problem(fields, {}, Terms(), flags({"nodes": nodes and os.path.abspath(nodes)}))
    if _frames.is_frame(model):
        return _frames.problem(model, nodes)
    if nodes is not None:
        raise TypeError("nodes go with a file or a frame of arcs: give a matrix as A_eq= or A_ub=, and arrays by their keywords")
    if isinstance(model, Network):
        return model._problem()
    if _graph.is_graph(model):
        return _graph.problem(model, **_take(keywords, _graph.ATTRIBUTES))
    if model is None and "tail" in keywords:
        return Network(**_take(keywords, inspect.signature(Network).parameters))._problem()
    if any(name in keywords for name in _program.KEYWORDS):
        return _program.problem(*([] if model is None else [model]), **_take(keywords, _program.KEYWORDS))
    raise TypeError(
        f"the model must be a path, a data frame, a Network, a networkx graph, or costs with A_eq or A_ub, not {type(model).__name__}")


def solve_problem(problem: Problem[ByArc, ByNode], options: Mapping[str, Option], child: Child | None = None) -> Result[ByArc, ByNode]:
    return Result(problem, problem.call("solve", flags(options), child=child))


@overload
def solve(model: Path, nodes: Path | None = None, **options: Option) -> Result[Floats, Floats]: ...
@overload
def solve(model: Network, **options: Option) -> Result[Floats, Floats]: ...
@overload
def solve(model: Graph, **options: Option) -> Result[FlowDict, _graph.NodeDict]: ...
@overload
def solve(model: Frame, nodes: Frame | Mapping[Any, float] | Series = None, **options: Option) -> Result[Series, Series]: ...
@overload
def solve(model: ArrayLike | None = None, **arrays_and_options: Any) -> Result[Any, Any]: ...


def solve(model: Any = None, nodes: Any = None, **options: Any) -> Result[Any, Any]:
    """Solve a model, and return the result in the same terms.

        solve("model.mps")                                    any file that `gainflow solve` reads
        solve(arcs, nodes)                                    data frames, with the headings of a table
        solve(tail=, head=, cost=, supply=, capacity=, ...)   the arguments of Network, or a Network
        solve(c, A_ub=, b_ub=, A_eq=, b_eq=, bounds=)         as for scipy.optimize.linprog
        solve(graph, demand=, capacity=, weight=, gain=)      a networkx graph, and its attributes if they have other names

    Other keywords are the flags of `gainflow solve`, such as threads=2, time_limit=30, relax=True, maximize=True or
    output="plan.xlsx". With server="HOST:PORT" a cluster solves it, and the flags of `gainflow submit` apply too.

    An infeasible or unbounded model is a result, with an explanation. One that cannot be read raises ModelError.
    """
    if "scenarios" in options:
        raise OptionError("scenarios give a frame and not one result: use gainflow.scenarios(model, changes)")
    with Child() as child:  # which starts while the model is converted
        return solve_problem(problem_of(model, nodes, options), options, child)
