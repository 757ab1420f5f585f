"""Many variants of one model."""
from __future__ import annotations

import dataclasses
import io
import os
import re
from typing import Any, Hashable, Iterable, Mapping, Union

import numpy as np

from ._child import Reply, pack
from ._frames import FrameTerms, Tables, is_frame, text
from ._graph import GraphTerms
from ._options import flags
from ._problem import Problem
from ._solve import problem_of
from ._types import DataFrame, Frame, Path

Table = Union[Path, Frame, Iterable[Mapping[str, Any]]]


def scenarios(model: Any, changes: Table, *, nodes: Any = None, watch: Table | None = None, **options: Any) -> DataFrame:
    """Solve a model once for each scenario, and return a frame with a row for each.

    The model is anything that `solve` takes. `changes` is a file, a frame or a list of dicts with the columns of
    `gainflow solve --scenarios`: scenario, arc or node, and cost, lower, capacity, gain or supply. Outside a file, an arc is
    given as for a Model: by its name, by its index from 0, by its label in a frame, or as an edge of a graph.

    The frame is indexed by scenario. It has status and objective, and "flow:ARC" and "dual:NODE" for what `watch` lists in
    its columns arc and node. With server="HOST:PORT" a cluster shares the scenarios out.
    """
    return study(model, changes, nodes, watch, options)[0]


def study(model: Any, changes: Table, nodes: Any, watch: Table | None, options: dict[str, Any], **fields: Any) -> tuple[DataFrame, Reply]:
    import pandas as pd

    problem, tables, args = _with_arc_names(problem_of(model, nodes, options)), Tables(), []
    labels: dict[str, Hashable] = {}
    for name, table in ("scenarios", changes), ("watch", watch):
        if isinstance(table, (str, os.PathLike)):
            args.append(f"--{name}={os.path.abspath(table)}")
        elif table is not None:
            frame: DataFrame = table if is_frame(table) else pd.DataFrame(list(table))  # type: ignore[arg-type]
            tables.add(name, _with_places(frame, problem))
            if "scenario" in frame.columns:
                labels = {text(label).strip(): label for label in frame["scenario"].drop_duplicates()}
    listed = problem.fields.get("tables", []) + tables.listed
    reply = problem.call("scenarios", flags(options), tables.arrays, args=args, tables=listed, **fields)
    results = pd.read_csv(
        io.BytesIO(reply.arrays["output"].tobytes()), encoding="utf-8-sig", dtype={"scenario": str}, keep_default_na=False, na_values=[""],
        float_precision="round_trip",
    )
    names = [_unescaped(name) for name in results.pop("scenario")]
    results.index = pd.Index([labels.get(name, name) for name in names], name="scenario", tupleize_cols=False)
    results.columns = [re.sub(r"^flow:arc\[(\d+)\]$", r"flow:\1", name) for name in results.columns]
    return results.astype({name: float for name in results.columns if name == "objective" or name.startswith(("flow:", "dual:"))}), reply


def _unescaped(cell: str) -> str:
    """Undo what keeps a spreadsheet from reading a name as a formula."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip()[:1] in ("=", "+", "-", "@") else cell


def _with_arc_names(problem: Problem[Any, Any]) -> Problem[Any, Any]:
    """Name each arc as the caller does, since the results would otherwise count them from 1."""
    if isinstance(problem.terms, GraphTerms):
        return dataclasses.replace(problem, arrays={**problem.arrays, "arc_names": pack(map(str, problem.terms.edges))})
    if problem.fields["kind"] == "network":
        runs = [{"stem": "arc", "count": len(problem.arrays["tail"])}]
        return dataclasses.replace(problem, fields={**problem.fields, "column_runs": runs})
    return problem


def _is_number(cell: Any) -> bool:
    return isinstance(cell, (int, float, np.number)) and not np.isnan(cell)


def _with_places(frame: DataFrame, problem: Problem[Any, Any]) -> DataFrame:
    """Restate the arcs that are given by index or by a frame's label as places, which count from 1."""
    terms = problem.terms
    if "arc" not in frame.columns or isinstance(terms, GraphTerms):
        return frame
    index = terms.indexes["arcs"] if isinstance(terms, FrameTerms) else None
    if index is not None and any(_is_number(cell) or cell in index for cell in frame["arc"]):
        # Only the reader knows whether each row is one arc. If not, the arcs go by position, as in a result.
        labels = terms.read(problem.call("open", ()).arrays).arcs
        index = None if isinstance(labels, range) else index

    def place(cell: Any) -> Any:
        if index is None:
            return cell + 1 if _is_number(cell) else cell
        if cell in index and isinstance(found := index.get_loc(cell), (int, np.integer)):
            return found + 1
        if _is_number(cell):
            raise KeyError(f"there is no arc {text(cell)}, or more than one")
        return cell

    return frame.assign(arc=frame["arc"].map(place))
