"""The types that the modules share. pandas and networkx are optional, so their objects are known by their shapes."""
from __future__ import annotations

import datetime
import os
from typing import Any, Dict, Hashable, Mapping, Protocol, Sequence, Union

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
# The arrays of a request or a reply, by name.
Arrays = Dict[str, NDArray[Any]]
# A JSON object.
Fields = Dict[str, Any]

Path = Union[str, "os.PathLike[str]"]
Option = Union[None, bool, int, float, Path, datetime.timedelta, Sequence[Path], Mapping[str, str]]

# pandas has no types unless its stubs are installed.
DataFrame = Any
Series = Any
# flow[u][v] is a number or, in a multigraph, a dict of them by key.
FlowDict = Dict[Hashable, Dict[Hashable, Any]]


class Frame(Protocol):
    """A pandas DataFrame."""

    @property
    def columns(self) -> Any: ...

    @property
    def index(self) -> Any: ...

    @property
    def iloc(self) -> Any: ...


class Graph(Protocol):
    """A networkx graph."""

    @property
    def nodes(self) -> Any: ...

    @property
    def edges(self) -> Any: ...

    def is_directed(self) -> bool: ...

    def is_multigraph(self) -> bool: ...
