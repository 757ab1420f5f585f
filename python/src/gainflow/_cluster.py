"""A cluster, reached through the Go client in the binary."""
from __future__ import annotations

import json
import os
from typing import Any, Literal, Sequence

from . import _child
from ._errors import ClusterError
from ._options import flags
from ._problem import Problem, Terms
from ._result import Result, Status
from ._scenarios import Table, study
from ._solve import problem_of
from ._types import DataFrame, Fields, Option, Path

State = Literal["queued", "running", "done", "failed", "cancelled"]
DEFAULT_SERVER = "127.0.0.1:7400"
# As in Go: a wrong address is reported within seconds, but a cluster that has answered is given a minute.
LATER_PATIENCE = 60


class Cluster:
    """A cluster of coordinators. It needs the address of one, and learns the others.

    Every call moves on to another coordinator when one dies, hangs or has lost its quorum, and takes effect once. It raises
    ClusterError when none has been able to serve for `patience` seconds. The defaults are $GAINFLOW_SERVER or 127.0.0.1:7400,
    and $GAINFLOW_CREDENTIALS, which is the path of client.pem.
    """

    def __init__(self, servers: str | Sequence[str] | None = None, credentials: Path | None = None, patience: float | None = None) -> None:
        servers = servers or os.environ.get("GAINFLOW_SERVER") or DEFAULT_SERVER
        self.servers: list[str] = servers.split(",") if isinstance(servers, str) else list(servers)
        self._credentials, self._patience = credentials and os.path.abspath(credentials), patience

    def __repr__(self) -> str:
        return f"Cluster({self.servers!r})"

    def _options(self) -> dict[str, Option]:
        return {"server": ",".join(self.servers), "credentials": self._credentials, "patience": self._patience}

    def _learn(self, reply: _child.Reply) -> _child.Reply:
        self.servers = list(dict.fromkeys(self.servers + reply.fields.get("coordinators", [])))
        if self._patience is None and "GAINFLOW_PATIENCE" not in os.environ:
            self._patience = LATER_PATIENCE
        return reply

    def _call(self, problem: Problem[Any, Any], op: str, options: dict[str, Option], **fields: Any) -> _child.Reply:
        return self._learn(problem.call(op, flags({**self._options(), **options}), discover=True, **fields))

    def _command(self, *args: str, job: str = "") -> list[Fields]:
        reply = self._call(Problem({}, {}, Terms()), "command", {}, args=args, job=job)
        return [json.loads(line) for line in reply.arrays["output"].tobytes().splitlines()] if reply.arrays else []

    def solve(self, model: Any = None, nodes: Any = None, **options: Any) -> Result[Any, Any]:
        """Solve what `gainflow.solve` takes, and wait for the result. Ctrl-C cancels the job."""
        problem = problem_of(model, nodes, options)
        return Result(problem, self._call(problem, "solve", options))

    def scenarios(self, model: Any, changes: Table, *, nodes: Any = None, watch: Table | None = None, **options: Any) -> DataFrame:
        """Run `gainflow.scenarios` as one job, which the cluster shares out. Ctrl-C cancels it."""
        results, reply = study(model, changes, nodes, watch, {**self._options(), **options}, discover=True)
        self._learn(reply)
        return results

    def submit(self, model: Any = None, nodes: Any = None, **options: Any) -> Job:
        """Queue a model, and return once a majority has it on disk. name, batch, priority, retries and key are options too."""
        problem = problem_of(model, nodes, options)
        return Job(self, json.loads(self._call(problem, "submit", options).arrays["output"].tobytes()), problem)

    def job(self, id: str | int) -> Job:
        """Return the job with this id, whoever submitted it."""
        return Job(self, self._command("status", "--json", job=str(id))[0])

    def jobs(self, *, batch: str | None = None, state: State | None = None) -> list[Job]:
        """Return the jobs, oldest first."""
        filters = ["--" + flag for flag in flags({"batch": batch, "state": state})]
        return [Job(self, fields) for fields in self._command("jobs", "--json", *filters)]


class Job:
    """A job as it stood when it was last asked about. Ctrl-C while waiting for it leaves it running."""

    def __init__(self, cluster: Cluster, fields: Fields, problem: Problem[Any, Any] | None = None) -> None:
        self.id: str = fields["id"]
        self.fields = fields
        """All that the HTTP API says of the job."""
        self._cluster, self._problem = cluster, problem

    @property
    def state(self) -> State:
        state: State = self.fields["state"]
        return state

    @property
    def status(self) -> Status | None:
        """How the solve ended, once the job is done."""
        status: Status | None = self.fields.get("status")
        return status

    def __repr__(self) -> str:
        return f"<Job {self.id}, {self.fields['name']!r}: {self.status or self.state}>"

    def _update(self, *command: str) -> Job:
        lines = self._cluster._command(*command, "--json", job=self.id)
        if not lines:
            raise ClusterError(f"the cluster said nothing of job {self.id}")
        self.fields = lines[-1]
        return self

    def refresh(self) -> Job:
        """Ask how the job stands now."""
        return self._update("status")

    def wait(self) -> Job:
        """Wait until the job is done, failed or cancelled."""
        if "study" in self.fields:  # of which wait prints the scenarios, and not the job
            return self._update("status", "--follow")
        return self._update("wait")

    def cancel(self) -> Job:
        """End a job that is queued or running."""
        return self._update("cancel")

    def retry(self) -> Job:
        """Queue a failed or cancelled job again."""
        return self._update("retry")

    def delete(self) -> None:
        """Remove a finished job and its files."""
        self._cluster._command("delete", job=self.id)

    def result(self) -> Result[Any, Any]:
        """Wait for the result. It is in the model's terms if `submit` returned this object, and otherwise in arrays."""
        if "study" in self.fields:
            raise ClusterError(f"job {self.id} is a study: `gainflow result {self.id} --output results.csv` fetches its table")
        problem = self._problem or Problem(
            {"kind": "job", "job": self.id, "title": self.fields["name"]}, {}, Terms(), flags(self._cluster._options()))
        return Result(problem, self._cluster._call(problem, "result", {}, job=self.id))
