"""Ctrl-C, and the ends of either process."""
import contextlib
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from conftest import children, until

import gainflow

# A solve of several minutes.
SLOW = """
import signal, numpy as np, gainflow
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell has its background jobs ignore it
r = np.random.default_rng(0)
tail, head = r.integers(300_000, size=(2, 1_500_000))
slow = dict(tail=tail, head=head, cost=r.random(len(tail)), gain=r.uniform(.9, 1.1, len(tail)), capacity=1, penalty="big", engine="serial")
slow["supply"] = np.bincount(tail, minlength=300_000) / 2 - np.bincount(head, slow["gain"], 300_000) / 2
"""


def stat(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()
    except (FileNotFoundError, ProcessLookupError):
        return None


@contextlib.contextmanager
def start(script):
    with subprocess.Popen([sys.executable, "-c", SLOW + script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as python:
        try:
            yield python
        finally:
            python.kill()


def busy_child(parent):
    """Wait for a child that has used half a second."""
    return until(lambda: [pid for pid in children(parent) if int((stat(pid) or [0] * 14)[13]) > 50])[0]


@pytest.mark.parametrize("call", [
    "gainflow.solve(**slow)", "gainflow.scenarios(None, [dict(scenario=1, arc=0, cost=1)], **slow)",
])
@pytest.mark.parametrize("signum", [signal.SIGINT, signal.SIGKILL])
def test_the_child_ends_with_python(call, signum):
    with start(call) as python:
        child = busy_child(python.pid)
        python.send_signal(signum)
        _, errors = python.communicate(timeout=60)  # the child shares this pipe
    assert ("KeyboardInterrupt" in errors) == (signum == signal.SIGINT)
    until(lambda: (stat(child) or "__Z")[2] == "Z")


def test_an_open_model_outlives_ctrl_c():
    script = """
model = gainflow.Model(**slow)
try:
    model.solve()
except KeyboardInterrupt:
    model.set_supply(slice(None), 0)
    print(model.solve().objective)
"""
    with start(script) as python:
        busy_child(python.pid)
        python.send_signal(signal.SIGINT)
        assert python.communicate(timeout=120) == ("0.0\n", "")


def test_ctrl_c_cancels_a_job_on_a_cluster(server):
    cluster = gainflow.Cluster(server)
    with start(f"gainflow.solve(**slow, server={server!r}, batch='interrupted')") as python:
        [job] = until(lambda: cluster.jobs(batch="interrupted", state="running"))
        python.send_signal(signal.SIGINT)
        python.communicate(timeout=60)
    assert job.refresh().state == "cancelled"
    with pytest.raises(gainflow.ClusterError, match="cancelled"):
        job.retry().cancel().result()


def test_a_child_that_is_killed_is_an_error():
    names, before = {}, children()
    exec(SLOW, names)
    killer = threading.Thread(target=lambda: os.kill(until(lambda: children() - before).pop(), signal.SIGKILL))
    killer.start()
    with pytest.raises(gainflow.SolverError, match="memory"):
        gainflow.solve(**names["slow"])
    killer.join()
