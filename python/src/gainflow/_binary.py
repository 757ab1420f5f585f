"""Where the installer put the binary."""
import functools
import os
import shutil

from ._errors import SolverError


def binary() -> str:
    """Return the path of the gainflow program that came with this package, or else $GAINFLOW_BINARY if that is set."""
    return os.environ.get("GAINFLOW_BINARY") or _installed()


@functools.lru_cache(maxsize=None)
def _installed() -> str:
    packages = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    # From site-packages to the scripts: with pip's --target, then in an environment or for a user.
    if os.name == "nt":
        name, ways = "gainflow.exe", ["bin", "../../Scripts", "../Scripts"]
    else:
        name, ways = "gainflow", ["bin", "../../../bin"]
    for way in ways:
        path = os.path.normpath(os.path.join(packages, way, name))
        if os.path.isfile(path):
            return path
    found = shutil.which(name)
    if found is None:
        raise SolverError("the gainflow program is missing: install the package with pip, or set GAINFLOW_BINARY")
    return found
