"""The child process, and the frames that pass through its pipes. cmd/gainflow/internal/pipe describes them."""
from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import threading
from io import BufferedReader
from typing import IO, Iterable, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ._binary import binary
from ._errors import ClusterError, ModelError, OptionError, SolverError
from ._memory import empty
from ._types import Arrays, Fields

VERSION = 1
ALIGNMENT = 8
# How long a child may take to cancel its job and remove its files, before it is killed.
GRACE_SECONDS = 5
LARGE_PIPE = 1 << 20
FAULTS = {"options": OptionError, "model": ModelError, "solver": SolverError, "cluster": ClusterError}


class Reply(NamedTuple):
    fields: Fields
    arrays: Arrays


def pack(strings: Iterable[str]) -> NDArray[np.uint8]:
    text = "".join([s.replace("\0", " ") + "\0" for s in strings])
    return np.frombuffer(text.encode(errors="backslashreplace"), np.uint8)


def unpack(packed: NDArray[np.uint8]) -> list[str]:
    return packed.tobytes().decode(errors="replace").split("\0")[:-1]


class Child:
    """A `gainflow pipe`. It ends when its input does, and so also if this process is killed."""

    def __init__(self) -> None:
        self._process = subprocess.Popen([binary(), "pipe"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._requests, self._replies = cast(IO[bytes], self._process.stdin), cast(BufferedReader, self._process.stdout)
        self._parent = os.getpid()
        if sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):  # past the user's share of large pipes
                for pipe in self._requests, self._replies:
                    fcntl.fcntl(pipe, getattr(fcntl, "F_SETPIPE_SZ", 1031), LARGE_PIPE)

    def __enter__(self) -> Child:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def usable(self) -> bool:
        """False once it has ended, and in a fork of the process that started it."""
        return self._parent == os.getpid() and not self._requests.closed and self._process.poll() is None

    def call(self, fields: Fields, arrays: Arrays) -> Reply:
        """Send a request and return its reply. Anything that interrupts that, such as Ctrl-C, ends the child."""
        listed = [{"name": name, "type": a.dtype.str[1:], "count": a.size} for name, a in arrays.items()]
        header = json.dumps({**fields, "version": VERSION, "arrays": listed}, allow_nan=False).encode()
        try:
            self._send(header, arrays)
            reply = self._receive()
        except (EOFError, OSError):
            self.close()
            code = self._process.returncode
            raise SolverError(f"{binary()} ended with the code {code}" + (", as when memory runs out" if code == -9 else "")) from None
        except BaseException:
            self.close()
            raise
        if "error" not in reply.fields:
            return reply
        if reply.fields["fault"] == "file":
            raise OSError(reply.fields["errno"], reply.fields["error"])
        raise FAULTS[reply.fields["fault"]](reply.fields["error"])

    def _send(self, header: bytes, arrays: Arrays) -> None:
        self._requests.write(len(header).to_bytes(4, sys.byteorder) + header)
        for array in arrays.values():
            self._requests.write(np.ascontiguousarray(array).data)
            self._requests.write(bytes(-array.nbytes % ALIGNMENT))
        self._requests.flush()

    def _receive(self) -> Reply:
        length = int.from_bytes(self._replies.read(4), sys.byteorder)
        header = self._replies.read(length)
        if length == 0 or len(header) < length:
            raise EOFError
        fields, arrays = json.loads(header), {}
        for listed in fields.pop("arrays", ()):
            array = arrays[listed["name"]] = empty(listed["count"], listed["type"])
            if self._replies.readinto(array.data) < array.nbytes:
                raise EOFError
            self._replies.read(-array.nbytes % ALIGNMENT)
        return Reply(fields, arrays)

    def close(self) -> None:
        """End the child, and wait until it has gone."""
        if self._parent != os.getpid():
            return
        try:
            if os.name != "nt":
                self._process.terminate()  # a fork of this process may hold the pipe open
            for pipe in self._replies, self._requests:
                with contextlib.suppress(OSError):
                    pipe.close()
            _wait(self._process)
        except BaseException:
            self._process.kill()
            self._process.wait()
            raise


def _wait(process: subprocess.Popen[bytes]) -> None:
    """Kill a process that outstays its grace. Popen.wait with a timeout polls, which would add milliseconds to every call."""
    deadline = threading.Timer(GRACE_SECONDS, process.kill)
    try:
        with contextlib.suppress(RuntimeError):  # no thread starts while Python exits
            deadline.start()
        process.wait()
    finally:
        deadline.cancel()
        if deadline.is_alive():
            deadline.join()


def call(fields: Fields, arrays: Arrays) -> Reply:
    """Make one request of a child of its own."""
    with Child() as child:
        return child.call(fields, arrays)
