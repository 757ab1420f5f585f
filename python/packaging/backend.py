"""The build backend (PEP 517 and 660). It needs Go and nothing from an index, so pip can install without a network.

A wheel holds the package and, among its scripts, the binary. deploy/release builds the same wheels for other platforms.
"""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parent / "src"
CHECKOUT = HERE.parent.parent
PROGRAM = "gainflow.exe" if os.name == "nt" else "gainflow"


class UnsupportedOperation(Exception):
    """What PEP 517 has a backend raise for a source archive that it cannot make."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("the source is the whole repository: install from its git URL, or from a wheel")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    files = sorted(path for path in (SOURCE / "gainflow").iterdir() if path.suffix in (".py", ".typed"))
    return _write_wheel(wheel_directory, {f"gainflow/{path.name}": path.read_bytes() for path in files})


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    return _write_wheel(wheel_directory, {"gainflow.pth": os.fsencode(SOURCE) + b"\n"})


def _compile() -> tuple[bytes, str]:
    """Return the binary and its version."""
    go = shutil.which("go")
    if go is None:
        raise RuntimeError("building gainflow needs Go on PATH (https://go.dev/dl), or else install one of its wheels")
    if not (CHECKOUT / "go.mod").is_file():
        raise RuntimeError("building gainflow needs the whole repository, of which python/ is a part")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, PROGRAM)
        environment = {**os.environ, "CGO_ENABLED": "0"}
        subprocess.run([go, "build", "-ldflags=-s", "-o", path, "./cmd/gainflow"], cwd=CHECKOUT, env=environment, check=True)
        return path.read_bytes(), subprocess.run([path, "-v"], check=True, capture_output=True, text=True).stdout


def _version(printed: str) -> str:
    """Restate a version as PEP 440 has them. v1.2.3-dev comes before 1.2.3, and any other suffix is a local label."""
    found = re.search(r"(\d+(?:\.\d+)+)(-dev\b)?(\S*)", printed)
    if found is None:
        raise RuntimeError(f"there is no version in {printed!r}")
    return "+".join(filter(None, [found[1] + ".dev0" * bool(found[2]), ".".join(re.findall("[a-z0-9]+", found[3].lower()))]))


def _platform() -> str:
    system, *_, machine = sysconfig.get_platform().split("-")
    if system == "macosx":  # the name has the release that Python was built for, which pip may not know as a tag
        return f"macosx_11_0_{os.uname().machine}"
    return f"{system}_{machine}" if system != machine else system


def _write_wheel(directory: str, files: dict[str, bytes]) -> str:
    program, printed = _compile()
    version = _version(printed)
    stem, tag = f"gainflow-{version}", f"py3-none-{_platform()}"
    script, record = f"{stem}.data/scripts/{PROGRAM}", f"{stem}.dist-info/RECORD"
    files[script] = program
    files[f"{stem}.dist-info/METADATA"] = (HERE / "METADATA").read_bytes().replace(b"{version}", version.encode())
    files[f"{stem}.dist-info/entry_points.txt"] = (HERE / "entry_points.txt").read_bytes()
    files[f"{stem}.dist-info/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: gainflow\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    digests = {name: base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode() for name, content in files.items()}
    files[record] = "".join([f"{name},sha256={digests[name]},{len(files[name])}\n" for name in files] + [record + ",,\n"]).encode()
    wheel = f"{stem}-{tag}.whl"
    with zipfile.ZipFile(Path(directory, wheel), "w") as archive:
        for name, content in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = (0o100755 if name == script else 0o100644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return wheel
