"""Generalized network flow: min-cost flow whose arcs gain or lose, and any LP with at most two nonzeros in a column.

    result = gainflow.solve("reservoir.csv")
    print(result.objective, result.arcs)

`solve` takes a file, data frames, arrays, a linear program or a networkx graph. `transport` is optimal transport, `Model`
stays open to be changed and solved again, `scenarios` solves many variants of one model, and `Cluster` does it elsewhere.
"""
from ._binary import binary
from ._cluster import Cluster, Job
from ._errors import ClusterError, Error, GainflowWarning, ModelError, NoSolutionError, OptionError, SolverError
from ._linprog import LinprogResult, Marginals, linprog
from ._model import Model
from ._network import OUTSIDE, Network
from ._result import Explanation, Result, Stats, Violation
from ._scenarios import scenarios
from ._solve import solve
from ._transport import Plan, transport

__all__ = [
    "OUTSIDE", "Cluster", "ClusterError", "Error", "Explanation", "GainflowWarning", "Job", "LinprogResult", "Marginals", "Model",
    "ModelError", "Network", "NoSolutionError", "OptionError", "Plan", "Result", "SolverError", "Stats", "Violation",
    "binary", "linprog", "scenarios", "solve", "transport",
]


def __getattr__(name: str) -> str:
    if name != "__version__":
        raise AttributeError(f"module 'gainflow' has no attribute {name!r}")
    from importlib.metadata import version  # which takes longer to import than all of this package

    return version("gainflow")
