"""Options are the flags of `gainflow solve` and `gainflow submit`, and the binary checks them."""
from __future__ import annotations

import datetime
import os
from typing import Mapping

from ._types import Option


def flags(options: Mapping[str, Option]) -> list[str]:
    """Return the options as KEY=VALUE. A list repeats its flag, and a dict gives ROLE=HEADING for each item."""
    found: list[str] = []
    for key, value in options.items():
        if isinstance(value, Mapping):
            found += [f"{key}={role}={heading}" for role, heading in value.items()]
        elif isinstance(value, (list, tuple)):
            found += [f"{key}={_text(item)}" for item in value]
        elif value is not None:
            found.append(f"{key}={_text(value)}")
    return found


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        return str(value.total_seconds())
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)
