"""Large arrays on huge pages."""
from __future__ import annotations

import contextlib
import mmap
import sys
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

HUGE_PAGE = 2 << 20


def empty(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Return np.empty, but in whole huge pages where Linux has them.

    The ends of numpy's own arrays are on small pages, whose first touch can take a tenth of the time of an easy solve.
    """
    size = count * np.dtype(dtype).itemsize
    if sys.platform == "linux" and size >= HUGE_PAGE:
        with contextlib.suppress(OSError):
            pages = mmap.mmap(-1, size + -size % HUGE_PAGE, mmap.MAP_PRIVATE)
            pages.madvise(getattr(mmap, "MADV_HUGEPAGE", 14))
            return np.frombuffer(pages, dtype, count)
    return np.empty(count, dtype)
