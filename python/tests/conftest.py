import contextlib
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import gainflow

CHECKOUT = Path(__file__).resolve().parents[2]


def children(parent=None):
    """The processes that one has started and not waited for."""
    found = set()
    for thread in os.listdir(f"/proc/{parent or os.getpid()}/task"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):  # the thread has just ended
            found.update(map(int, Path(f"/proc/{parent or os.getpid()}/task/{thread}/children").read_text().split()))
    return found


def until(happened):
    deadline = time.monotonic() + 120
    while not (found := happened()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    """Every test must leave neither a child nor a temporary file."""
    path, before = tmp_path_factory.mktemp("scratch"), children()
    monkeypatch.setenv("TMPDIR", str(path))
    monkeypatch.setattr("tempfile.tempdir", str(path))
    yield path
    assert children() <= before
    assert not list(path.iterdir())


@pytest.fixture
def examples():
    return CHECKOUT / "examples"


@pytest.fixture
def water():
    """A lake with 100 serves a town that needs 40, through a leaky canal and from a well. The optimum costs 140."""
    return dict(tail=[0, -1, 0], head=[1, 1, -1], cost=[2, 5, 0], gain=[0.8, 1, 1], capacity=[30, np.inf, np.inf], supply=[100, -40])


def random_arrays(seed, nodes=12, arcs=60):
    """A network with gains that has an optimum."""
    r = np.random.default_rng(seed)
    tail, head, gain = r.integers(nodes, size=arcs), r.integers(nodes, size=arcs), r.uniform(0.5, 1.5, arcs)
    flow = r.uniform(0, 10, arcs)
    supply = np.bincount(tail, flow, nodes) - np.bincount(head, gain * flow, nodes)
    return dict(tail=tail, head=head, cost=r.uniform(-2, 10, arcs), gain=gain, capacity=flow + r.uniform(0, 10, arcs), supply=supply)


def as_linprog(arrays):
    from scipy.sparse import coo_matrix

    j = np.arange(len(arrays["tail"]))
    entries = np.r_[np.ones(len(j)), -arrays["gain"]], (np.r_[arrays["tail"], arrays["head"]], np.r_[j, j])
    matrix = coo_matrix(entries, (len(arrays["supply"]), len(j))).tocsr()
    return dict(c=arrays["cost"], A_eq=matrix, b_eq=arrays["supply"], bounds=np.c_[0 * j, arrays["capacity"]])


class Coordinator:
    def __init__(self, data, *flags):
        self.log = data.with_suffix(".log")
        with self.log.open("w") as log:
            command = [gainflow.binary(), "coordinator", "--data", data, "--listen", "127.0.0.1:0", *flags]
            self.process = subprocess.Popen(command, stderr=log)

    @property
    def address(self):
        ready = until(lambda: [line for line in self.log.read_text().splitlines() if "msg=ready" in line or self.process.poll()])
        return ready[0].split("http=")[1].split()[0]

    def kill(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    coordinator = Coordinator(tmp_path_factory.mktemp("cluster") / "data")
    try:
        yield coordinator.address
    finally:
        coordinator.kill()
