"""What the package raises and warns of."""
import os
import sys
import warnings
from types import FrameType
from typing import Optional


class Error(Exception):
    """The base of this package's exceptions. A file that cannot be opened raises OSError."""


class ModelError(Error, ValueError):
    """The model cannot be read, makes no sense, or is no generalized network."""


class OptionError(Error, ValueError):
    """An option is unknown, or has a value that it cannot have."""


class SolverError(Error):
    """The solver could not prove any status, or its process ended."""


class ClusterError(Error):
    """The cluster is unavailable or has refused, or a job failed or was cancelled."""


class NoSolutionError(Error):
    """The result's status gives no such values. The message says why."""


class GainflowWarning(UserWarning):
    """What was solved may differ from what was meant."""


def warn(message: str) -> None:
    """Warn at the line that called into the package."""
    level, here = 1, os.path.dirname(__file__)
    frame: Optional[FrameType] = sys._getframe()
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == here:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GainflowWarning, stacklevel=level)
