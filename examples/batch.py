#!/usr/bin/env python3
"""Submit models to a gainflow cluster as one batch, and print what each came to.

    python3 batch.py reservoir.csv heatwave.csv currency.lp

GAINFLOW_SERVER lists the coordinators. For a cluster with credentials, GAINFLOW_CREDENTIALS is the path of client.pem.
"""
from __future__ import annotations

import http.client
import json
import os
import ssl
import sys
import time
import urllib.parse
import uuid
from typing import Any

SERVERS = os.environ.get("GAINFLOW_SERVER", "127.0.0.1:7400").split(",")
CREDENTIALS = os.environ.get("GAINFLOW_CREDENTIALS")
TRIES = 20


class Refused(Exception):
    """The cluster answered, and the answer is no."""


def connect(server: str) -> http.client.HTTPConnection:
    if not CREDENTIALS:
        return http.client.HTTPConnection(server, timeout=60)
    tls = ssl.create_default_context(cafile=CREDENTIALS)
    tls.load_cert_chain(CREDENTIALS)
    return http.client.HTTPSConnection(server, timeout=60, context=tls)


def call(method: str, path: str, body: bytes | None = None, **query: str) -> Any:
    """Make one call, on whichever coordinator can serve it. The key makes a repeated call take effect once."""
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    for _ in range(TRIES):
        connection = connect(SERVERS[0])
        try:
            connection.request(method, f"/v1/{path}?{urllib.parse.urlencode(query)}", body, headers)
            response = connection.getresponse()
            reply = json.load(response)
            if response.status < 300:
                return reply
            if response.status != 503:
                raise Refused(reply["error"])
            trouble = reply["error"]
        except (OSError, ValueError, http.client.HTTPException) as error:
            trouble = error
        finally:
            connection.close()
        SERVERS.append(SERVERS.pop(0))
        time.sleep(0.5)
    sys.exit(f"no coordinator answers at {','.join(SERVERS)}: {trouble}")


def outcome(job: dict[str, Any]) -> str:
    while job["state"] in ("queued", "running"):
        job = call("GET", f"jobs/{job['id']}", wait="30s")
    if job["state"] != "done":
        return f"{job['state']} {job.get('error', '')}"
    if job["status"] != "optimal":
        return f"{job['status']}. {job.get('explanation', {}).get('text', '')}"
    result = call("GET", f"jobs/{job['id']}/result")
    used = sum(flow != 0 for flow in result["flow"])
    node, dual = max(zip(result["node"], result["dual"]), key=lambda pair: abs(float(pair[1])), default=("none", 0))
    return f"optimal, {result['objective']:.10g}. {used} arcs carry flow, and the largest dual is {dual:.6g} at {node}."


def main(paths: list[str]) -> int:
    batch, jobs = time.strftime("python-%Y%m%d-%H%M%S"), []
    for path in paths:
        try:
            with open(path, "rb") as model:
                jobs.append(call("POST", "jobs", model.read(), file=os.path.basename(path), batch=batch))
        except (OSError, Refused) as error:
            print(error, file=sys.stderr)
    for job in jobs:
        print(f"{job['name']}: {outcome(job)}")
    return 0 if len(jobs) == len(paths) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
