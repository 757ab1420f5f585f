"""Data frames, which go to the reader of tables column by column, and so mean what the same tables in files do."""
from __future__ import annotations

import functools
import re
from typing import Any, Hashable, Mapping, Sequence

import numpy as np

from ._child import pack, unpack
from ._errors import ModelError
from ._problem import Problem, Terms
from ._types import Arrays, DataFrame, Fields, Floats, Series


def is_frame(thing: object) -> bool:
    return all(hasattr(thing, name) for name in ("columns", "index", "iloc"))


def text(label: object) -> str:
    """Return a label as the child spells it."""
    return str(int(label)) if isinstance(label, (float, np.floating)) and float(label).is_integer() else str(label)


class Tables:
    """The frames of one request."""

    def __init__(self) -> None:
        self.listed: list[Fields] = []
        self.arrays: Arrays = {}
        # The caller's object for each cell that is no number, by its text.
        self.labels: dict[str, Hashable] = {}

    def add(self, name: str, frame: DataFrame, with_index: bool = False) -> None:
        """Add a frame. A level of its index is a column if it has a name of its own, or if with_index."""
        index = frame.index
        columns = [
            (heading, index.get_level_values(level)) for level, heading in enumerate(index.names)
            if (with_index if heading is None else heading not in frame.columns)
        ] + [(heading, frame.iloc[:, i]) for i, heading in enumerate(frame.columns)]
        for i, (heading, values) in enumerate(columns):
            self._add_column(f"{name}.{i}", values)
            if not isinstance(heading, str):  # a node, above a matrix
                self.labels.setdefault(text(heading), heading)
        headings = ["" if heading is None else text(heading) for heading, _ in columns]
        self.listed.append({"name": name, "headings": headings, "rows": len(frame)})

    def _add_column(self, name: str, values: Series) -> None:
        import pandas as pd

        kind = values.dtype.kind if isinstance(values.dtype, np.dtype) else "O"
        if kind in "if":
            self.arrays[name] = np.asarray(values, np.int64 if kind == "i" else np.float64)
            return
        codes, labels = pd.factorize(values)
        texts = [text(label) for label in labels]
        self.arrays[name], self.arrays[name + ".texts"] = codes.astype(np.int32), pack(texts)
        self.labels.update(zip([t.strip() for t in texts], labels))


class FrameTerms(Terms[Series, Series]):
    """Arcs go by the index of their frame, if each of its rows is one, and nodes by the labels in its cells."""

    positional = False

    def __init__(self, indexes: Mapping[str, Any], labels: Mapping[str, Hashable], columns: Arrays | None = None) -> None:
        super().__init__(columns)
        self.indexes, self.labels = indexes, labels

    def read(self, columns: Arrays) -> FrameTerms:
        return FrameTerms(self.indexes, self.labels, columns) if "tail" in columns else self

    @functools.cached_property
    def nodes(self) -> Sequence[Hashable]:
        return [self.labels[name] if name in self.labels else _number(name) for name in unpack(self.columns["node_names"])]

    @functools.cached_property
    def arcs(self) -> Any:
        if "arc" in self.columns or len(self.indexes["arcs"]) != len(self.columns["tail"]):
            return Terms(self.columns).arcs
        return self.indexes["arcs"]

    def arc(self, j: int) -> Hashable:
        label: Hashable = self.arcs[j] if self.columns and "arc" not in self.columns and j < len(self.arcs) else j
        return label

    def by_arc(self, values: Floats) -> Series:
        import pandas as pd

        return pd.Series(values, self.arcs)

    def by_node(self, values: Floats) -> Series:
        import pandas as pd

        return pd.Series(values, pd.Index(self.nodes, name="node", tupleize_cols=False))

    def reword(self, text: str) -> str:
        """Speak of rows by their labels. The child has seen lines of files, of which the first has the headings."""
        table = "arcs"

        def restate(found: re.Match[str]) -> str:
            nonlocal table
            if found["table"]:
                table = found["table"]
                return table
            index, row = self.indexes.get(table, ()), int(found["line"]) - 2
            return f"row {index[row]}" if 0 <= row < len(index) else "the headings"

        text = text.replace("frames.zip: ", "", 1)
        text = re.sub(r"\b(?P<table>arcs|nodes)\.csv\b|\bline (?P<line>\d+)", restate, text)
        return super().reword(re.sub(r"--column (\w+)=(\S*[^\s,.;)])", r'column={"\1": "\2"}', text))


def _number(name: str) -> Hashable:
    for kind in int, float:
        try:
            number: Hashable = kind(name)
        except ValueError:
            continue
        return number if text(number) == name or kind is float and "." in name else name
    return name


def problem(arcs: DataFrame, nodes: object) -> Problem[Series, Series]:
    import pandas as pd

    tables, indexes = Tables(), {"arcs": arcs.index}
    # Labels down the side and numbers alone make a matrix.
    is_matrix = arcs.index.dtype.kind == "O" and all(t.kind in "iuf" for t in arcs.dtypes)
    tables.add("arcs", arcs, with_index=is_matrix)
    if isinstance(nodes, Mapping):
        nodes = pd.Series(list(nodes.values()), pd.Index(list(nodes), tupleize_cols=False), dtype=float)
    if isinstance(nodes, pd.Series):
        nodes = nodes.to_frame("supply" if nodes.name is None else nodes.name).rename_axis("node")
    if isinstance(nodes, pd.DataFrame):
        tables.add("nodes", nodes, with_index=True)
        indexes["nodes"] = nodes.index
    elif nodes is not None:
        raise ModelError("with a frame of arcs, the nodes must be a frame, or a Series or dict of supplies")
    fields = {"kind": "frames", "title": "frames.zip", "tables": tables.listed}
    return Problem(fields, tables.arrays, FrameTerms(indexes, tables.labels), ["decimal=point"])
