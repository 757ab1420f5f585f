import http.server
import socket
import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from conftest import Coordinator
from pytest import approx

import gainflow


def test_every_kind_of_model(server, water, examples):
    assert gainflow.solve(**water, server=server, engine="serial").flow.tolist() == [30, 16, 70]
    assert gainflow.solve(examples / "reservoir.csv", server=server).objective == approx(394.2)
    frame = pd.DataFrame({"from": [1, 1], "to": [2, 2], "x9": [1, 2]})
    assert gainflow.solve(frame, {1: 3, 2: -3}, column={"cost": "x9"}, maximize=True, server=server).flow.tolist() == [0, 3]
    assert gainflow.Cluster(server).solve(nx.DiGraph([(0, "0")])).flow == {0: {"0": 0}, "0": {}}
    assert gainflow.linprog([-3, -1], [[1, 1], [1, -1], [1, 0]], [10, 8, 4], server=server).ineqlin.marginals.tolist() == [-1, 0, -2]
    assert gainflow.transport([0, 5], [6, 1], server=server).toarray().tolist() == [[0, 0.5], [0.5, 0]]
    assert gainflow.transport(M=[[3, 1], [1, 3]], server=server).objective == 1


def test_jobs(server, water, examples):
    cluster = gainflow.Cluster(server)
    job = cluster.submit(**water, name="water", batch="mine", key="once")
    assert cluster.submit(**water, name="water", batch="mine", key="once").id == job.id
    assert (job.wait().state, job.status, job.result().dual.tolist()) == ("done", "optimal", [0, -5])
    other = cluster.submit(examples / "heatwave.csv", batch="mine")
    result = cluster.job(other.id).result()
    assert "town summer" in result.explanation.nodes and "<html" in result.report()
    assert other.wait().status == "infeasible"
    other.delete()
    assert [found.fields["name"] for found in cluster.jobs(batch="mine")] == ["water"]
    with pytest.raises(gainflow.ClusterError, match=other.id):
        other.refresh()


def test_a_result_that_needs_its_tolerance(server):
    supply = np.array([1, -1.01])
    short = dict(tail=[0], head=[1], cost=1, supply=supply, tolerance=0.1)
    results = gainflow.solve(**short), gainflow.Cluster(server).submit(**short).result()
    assert all("<html" in result.report() for result in results)
    supply[1] = -2
    with pytest.raises(gainflow.ModelError, match="has changed"):
        results[0].report()


def test_a_job_that_is_a_study(server, water):
    cluster = gainflow.Cluster(server)
    cluster.scenarios(None, [dict(scenario="s", arc=1, cost=1)], batch="study", **water)
    [job] = cluster.jobs(batch="study")
    assert job.wait().state == "done"
    with pytest.raises(gainflow.ClusterError, match="is a study"):
        job.result()


def test_a_list_of_jobs_that_breaks_off_is_an_error():
    class Pages(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            first = "after=" not in self.path
            self.send_response(200 if first else 400)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(b'{"jobs": [{"id": "1"}], "next": "1"}' if first else b'{"error": "no second page"}')

    with http.server.HTTPServer(("127.0.0.1", 0), Pages) as pages:
        threading.Thread(target=pages.serve_forever).start()
        try:
            with pytest.raises(gainflow.ClusterError, match="no second page"):
                gainflow.Cluster(f"127.0.0.1:{pages.server_port}").jobs()
        finally:
            pages.shutdown()


def test_errors(server, water, tmp_path):
    (tmp_path / "bad.min").write_text("p min 2 1\na 1 2 0 x 3\n")
    with pytest.raises(gainflow.ModelError, match="line 2"):
        gainflow.Cluster(server).submit(tmp_path / "bad.min")
    with pytest.raises(gainflow.OptionError, match="no output"):
        gainflow.Cluster(server).submit(**water, output=tmp_path / "plan.csv")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(gainflow.ClusterError, match="unavailable"):
            gainflow.Cluster("127.0.0.1:%d" % deaf.getsockname()[1], patience=0.1).solve(**water)


def test_failover_from_one_address(tmp_path, water):
    members = [Coordinator(tmp_path / "0")]
    try:
        for i in 1, 2:
            members.append(Coordinator(tmp_path / str(i), "--join", members[0].address))
            assert members[-1].address
        cluster = gainflow.Cluster(members[0].address)
        job = cluster.submit(**water)
        members[0].kill()
        assert job.result().objective == 140
        assert cluster.solve(**water).objective == 140
    finally:
        for member in members:
            member.kill()
