openapi: 3.0.3
info:
  title: gainflow
  version: "1"
  description: |
    The HTTP API of a gainflow cluster. Any coordinator serves all of it.

    Reads of jobs are linearizable. A 503 means "try again, here or on another coordinator"; the request may have taken
    effect, so send an `Idempotency-Key` with a change and repeat it with the same key. Replies name the cluster in
    `Gainflow-Cluster` and its members in `Gainflow-Coordinators`. A request that sends `Gainflow-Cluster` gets 421 from
    a coordinator of another cluster. A 503 with `Retry-After` comes from a sound coordinator whose memory is in use.

    On loopback without credentials, nothing is asked of the caller. With credentials the API is HTTPS, and takes a
    client certificate (`client.pem`) or the token in `client.token`.
security: [{}, {token: []}]
paths:
  /v1/jobs:
    post:
      operationId: submit
      summary: Queue one problem
      description: The reply comes once the job and its files are on the disks of a majority of the voters.
      parameters:
        - $ref: "#/components/parameters/key"
        - {name: file, in: query, schema: {$ref: "#/components/schemas/Name"}, description: "The file's name, for messages and as a hint at the format."}
        - $ref: "#/components/parameters/name"
        - $ref: "#/components/parameters/batch"
        - $ref: "#/components/parameters/priority"
        - $ref: "#/components/parameters/retries"
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/pricing"
        - $ref: "#/components/parameters/engine"
        - $ref: "#/components/parameters/threads"
        - $ref: "#/components/parameters/scan"
        - $ref: "#/components/parameters/penalty"
        - $ref: "#/components/parameters/time_limit"
        - $ref: "#/components/parameters/relax"
        - $ref: "#/components/parameters/no_presolve"
        - $ref: "#/components/parameters/time_phases"
        - $ref: "#/components/parameters/tolerance"
        - $ref: "#/components/parameters/repeatable"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/decimal"
        - $ref: "#/components/parameters/sense"
        - $ref: "#/components/parameters/column"
        - $ref: "#/components/parameters/metric"
        - $ref: "#/components/parameters/loss_per_distance"
        - $ref: "#/components/parameters/max_distance"
        - $ref: "#/components/parameters/supply_at_most"
        - $ref: "#/components/parameters/study"
        - $ref: "#/components/parameters/keep_solutions"
      requestBody:
        description: The problem, in any format and perhaps compressed. Any content type but a multipart form is taken as the file itself.
        required: true
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
          multipart/form-data:
            schema:
              type: object
              required: [problem]
              properties:
                warm_start: {type: string, format: binary, description: An earlier solution as JSON.}
                scenarios: {type: string, format: binary, description: "A table of changes, which makes the job a study."}
                watch: {type: string, format: binary, description: A table of the arcs and nodes that a study reports.}
                problem: {type: string, format: binary}
      responses:
        "201": {$ref: "#/components/responses/Job"}
        "413": {$ref: "#/components/responses/Error"}
        "422": {$ref: "#/components/responses/Error"}
        "429": {$ref: "#/components/responses/Error"}
        "507": {$ref: "#/components/responses/Error"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: list
      summary: List jobs, a page at a time
      parameters:
        - {name: state, in: query, explode: false, schema: {type: array, items: {$ref: "#/components/schemas/State"}}}
        - $ref: "#/components/parameters/batch"
        - {name: name, in: query, schema: {$ref: "#/components/schemas/Name"}, description: "A part of the name, in any letter case."}
        - {name: order, in: query, schema: {type: string, enum: [oldest, newest], default: oldest}}
        - {name: after, in: query, schema: {type: string}, description: The `next` of the page before.}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [jobs, total]
                properties:
                  jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
                  total: {type: integer, description: "The jobs that pass the filter, on all pages."}
                  deleted: {type: integer, description: "The jobs that are gone from the batch, if the filter names one and any of it is left."}
                  next: {type: string, description: Absent on the last page.}
        default: {$ref: "#/components/responses/Error"}
  /v1/batches:
    post:
      operationId: submitBatch
      summary: Queue each file of a form
      description: Ids rise in the order of the parts. A file that is refused does not stop the rest. Parts named `warm_start`, `scenarios` and `watch` must come first, and hold for all.
      parameters:
        - $ref: "#/components/parameters/key"
        - $ref: "#/components/parameters/name"
        - $ref: "#/components/parameters/batch"
        - $ref: "#/components/parameters/priority"
        - $ref: "#/components/parameters/retries"
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/pricing"
        - $ref: "#/components/parameters/engine"
        - $ref: "#/components/parameters/threads"
        - $ref: "#/components/parameters/scan"
        - $ref: "#/components/parameters/penalty"
        - $ref: "#/components/parameters/time_limit"
        - $ref: "#/components/parameters/relax"
        - $ref: "#/components/parameters/no_presolve"
        - $ref: "#/components/parameters/time_phases"
        - $ref: "#/components/parameters/tolerance"
        - $ref: "#/components/parameters/repeatable"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/decimal"
        - $ref: "#/components/parameters/sense"
        - $ref: "#/components/parameters/column"
        - $ref: "#/components/parameters/metric"
        - $ref: "#/components/parameters/loss_per_distance"
        - $ref: "#/components/parameters/max_distance"
        - $ref: "#/components/parameters/supply_at_most"
        - $ref: "#/components/parameters/study"
        - $ref: "#/components/parameters/keep_solutions"
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              properties:
                warm_start: {type: string, format: binary}
                scenarios: {type: string, format: binary}
                watch: {type: string, format: binary}
                problem: {type: array, maxItems: 10000, items: {type: string, format: binary}}
      responses:
        "200":
          description: What became of each file, in order.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [files]
                properties:
                  files:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [file]
                      properties:
                        file: {type: string}
                        job: {$ref: "#/components/schemas/Job"}
                        error: {type: string}
                        status: {type: integer, description: The HTTP status that the error would have had by itself.}
                        columns: {$ref: "#/components/schemas/Columns"}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}:
    parameters: [$ref: "#/components/parameters/job"]
    get:
      operationId: status
      summary: Show a job, or wait for it
      parameters:
        - {name: wait, in: query, schema: {$ref: "#/components/schemas/Duration"}, description: "Answer when the job is finished or after this long, at most 1m."}
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: delete
      summary: Delete a finished job and its files
      parameters: [$ref: "#/components/parameters/key"]
      responses:
        "204": {description: It is gone.}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}/cancel:
    post:
      operationId: cancel
      summary: Cancel a job that is queued or running
      parameters: [$ref: "#/components/parameters/job", $ref: "#/components/parameters/key"]
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}/retry:
    post:
      operationId: retry
      summary: Queue a failed or cancelled job again, from its last checkpoint
      parameters: [$ref: "#/components/parameters/job", $ref: "#/components/parameters/key"]
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}/progress:
    get:
      operationId: progress
      summary: Give the job's progress from its start
      parameters: [$ref: "#/components/parameters/job"]
      responses:
        "200":
          description: Up to 400 points, over the attempts that led here. A quick solve has none.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [progress]
                properties:
                  progress: {type: array, items: {$ref: "#/components/schemas/Progress"}}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}/result:
    get:
      operationId: result
      summary: Stream a done job's solution
      parameters:
        - $ref: "#/components/parameters/job"
        - name: format
          in: query
          description: |
            `calvin` is a zip of the tables of months, and `html` a report in one page. A study gives a row for each
            scenario, in `json` as one object to a line, and has a `summary`: counts, spreads and extremes. Its `options`,
            `plan` and `outcomes` are for the command line of the same release.
          schema: {type: string, enum: [json, csv, tsv, xlsx, dimacs, calvin, html, summary, options, plan, outcomes], default: json}
        - {name: scenario, in: query, schema: {type: string}, description: "Gives this scenario's solution, from a study with `keep_solutions`."}
        - {name: nonzero, in: query, schema: {type: boolean}, description: Leave out the arcs that carry nothing.}
        - {name: table, in: query, schema: {type: string, enum: [arcs, nodes, matrix], default: arcs}, description: "Which table csv and tsv hold. With matrix, xlsx gets one more sheet."}
      responses:
        "200":
          description: What `gainflow solve --output` writes.
          content:
            application/json:
              schema:
                type: object
                required: [status, stats, node]
                properties:
                  status: {$ref: "#/components/schemas/Status"}
                  objective: {type: number}
                  stats: {$ref: "#/components/schemas/Stats"}
                  node: {type: array, items: {type: string}}
                  arc: {type: array, items: {type: integer}, description: "With `nonzero`, the arcs that `flow` and `ray` are for."}
                  flow: {type: array, items: {type: number}}
                  dual: {type: array, items: {type: number}}
                  farkas: {type: array, items: {type: number}}
                  ray: {type: array, items: {type: number}}
            "*/*": {}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}/problem:
    get:
      operationId: problem
      summary: Stream the problem as it was uploaded
      parameters: [$ref: "#/components/parameters/job"]
      responses:
        "200": {description: The file., content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/leases/{id}/{attempt}/files/{sha256}:
    get:
      operationId: leasedFile
      tags: [leases]
      summary: Stream a file that a worker's lease names
      description: The routes of leases take `solver.pem`, and give 409 once the lease is over.
      parameters:
        - $ref: "#/components/parameters/job"
        - $ref: "#/components/parameters/lease"
        - $ref: "#/components/parameters/worker"
        - {name: sha256, in: path, required: true, schema: {type: string}}
      responses:
        "200": {description: The file., content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/leases/{id}/{attempt}/scenarios:
    get:
      operationId: leasedScenarios
      tags: [leases]
      summary: Stream the scenarios of a worker's share
      parameters: [$ref: "#/components/parameters/job", $ref: "#/components/parameters/lease", $ref: "#/components/parameters/worker"]
      responses:
        "200": {description: A plan., content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/leases/{id}/{attempt}/checkpoint:
    post:
      operationId: leasedCheckpoint
      tags: [leases]
      summary: Commit a worker's checkpoint
      parameters:
        - $ref: "#/components/parameters/job"
        - $ref: "#/components/parameters/lease"
        - $ref: "#/components/parameters/worker"
        - {name: Gainflow-Pivot, in: header, required: true, schema: {type: integer}}
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses:
        "204": {description: It is committed.}
        default: {$ref: "#/components/responses/Error"}
  /v1/leases/{id}/{attempt}/end:
    post:
      operationId: leasedEnd
      tags: [leases]
      summary: Commit the end of a worker's attempt
      parameters: [$ref: "#/components/parameters/job", $ref: "#/components/parameters/lease", $ref: "#/components/parameters/worker"]
      requestBody: {description: "The outcome as a line of JSON, and then the result if it has one.", required: true, content: {application/octet-stream: {}}}
      responses:
        "204": {description: It is committed.}
        default: {$ref: "#/components/responses/Error"}
  /v1/cluster:
    get:
      operationId: cluster
      summary: Show the members, the workers and the size of the queue
      description: This is the coordinator's own view, and needs no quorum.
      responses:
        "200": {$ref: "#/components/responses/Cluster"}
        default: {$ref: "#/components/responses/Error"}
  /v1/coordinators/{id}:
    delete:
      operationId: remove
      summary: Take a coordinator out of the cluster for good
      description: It takes `coordinator.pem`. Drain the coordinator first, or its jobs lose an attempt. It gives 409 if the rest would lack a quorum or a file.
      parameters: [$ref: "#/components/parameters/coordinator", $ref: "#/components/parameters/key"]
      responses:
        "200": {$ref: "#/components/responses/Cluster"}
        default: {$ref: "#/components/responses/Error"}
  /v1/coordinators/{id}/drain:
    post:
      operationId: drain
      summary: Have a coordinator hand over its jobs and take no more
      description: It takes `coordinator.pem`. The handing over is done when the coordinator's `running` is 0.
      parameters: [$ref: "#/components/parameters/coordinator", $ref: "#/components/parameters/key"]
      responses:
        "200": {$ref: "#/components/responses/Cluster"}
        default: {$ref: "#/components/responses/Error"}
  /v1/coordinators/{id}/resume:
    post:
      operationId: resume
      summary: Have a drained coordinator take jobs again
      description: It takes `coordinator.pem`.
      parameters: [$ref: "#/components/parameters/coordinator", $ref: "#/components/parameters/key"]
      responses:
        "200": {$ref: "#/components/responses/Cluster"}
        default: {$ref: "#/components/responses/Error"}
  /v1/backup:
    get:
      operationId: backup
      summary: Stream an archive of every job and file
      description: It takes `coordinator.pem`. It gives 410 if a file is lost.
      responses:
        "200": {description: A tar archive for `gainflow cluster restore`., content: {application/x-tar: {}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/discovery:
    get:
      operationId: discovery
      summary: Give the addresses that the caller's role may use
      responses:
        "200":
          description: The addresses.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [cluster, node, coordinators]
                properties:
                  cluster: {type: string, description: Empty until the coordinator has founded or joined one.}
                  node: {type: string}
                  coordinators: {type: array, items: {type: string}, description: HTTP addresses.}
                  nats: {type: array, items: {type: string}, description: "URLs, for workers and coordinators."}
                  peers: {type: array, items: {type: string}, description: "Raft addresses, for coordinators."}
                  asked: {type: array, items: {type: string}, description: "For coordinators: the ids of those who have answered it while it looks for a cluster."}
        default: {$ref: "#/components/responses/Error"}
  /v1/session:
    get:
      operationId: session
      summary: Say whether a browser must sign in
      security: []
      responses:
        "200": {$ref: "#/components/responses/Session"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: signIn
      summary: Exchange the token for a session of 12 hours, in a cookie
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [token], properties: {token: {type: string}}}
      responses:
        "200": {$ref: "#/components/responses/Session"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: signOut
      summary: End the session
      security: []
      responses:
        "200": {$ref: "#/components/responses/Session"}
        default: {$ref: "#/components/responses/Error"}
  /v1/openapi.yaml:
    get:
      operationId: specification
      summary: Give this file
      security: []
      responses:
        "200": {description: This file., content: {application/yaml: {}}}
  /healthz:
    get:
      operationId: health
      summary: Answer while the process lives
      security: []
      responses:
        "200": {description: It lives., content: {text/plain: {}}}
  /readyz:
    get:
      operationId: ready
      summary: Answer 200 while this coordinator is a full member and hears from a leader
      security: []
      responses:
        "200": {description: It can serve., content: {text/plain: {}}}
        "503": {$ref: "#/components/responses/Error"}
  /metrics:
    get:
      operationId: metrics
      summary: Give metrics in Prometheus's text format
      responses:
        "200": {description: The metrics., content: {text/plain: {}}}
        default: {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The content of `client.token`.}
  parameters:
    job: {name: id, in: path, required: true, schema: {type: string}}
    coordinator: {name: id, in: path, required: true, schema: {type: string}, description: Its id or its HTTP address.}
    key:
      name: Idempotency-Key
      in: header
      description: A request that is repeated with the same key takes effect once.
      schema: {type: string, maxLength: 128}
    name: {name: name, in: query, schema: {$ref: "#/components/schemas/Name"}, description: The job's name. It defaults to the file's.}
    batch: {name: batch, in: query, schema: {$ref: "#/components/schemas/Name"}, description: The label of jobs that belong together.}
    priority: {name: priority, in: query, schema: {type: integer, minimum: -1000000, maximum: 1000000, default: 0}, description: Higher starts first.}
    retries: {name: retries, in: query, schema: {type: integer, minimum: 0, maximum: 1000, default: 5}, description: How many attempts may be lost.}
    format: {name: format, in: query, schema: {type: string}, description: "The problem's format, if it is not to be recognised."}
    pricing: {name: pricing, in: query, schema: {type: string, enum: [auto, local, remote], default: auto}}
    engine: {name: engine, in: query, schema: {type: string, enum: [auto, serial, tpgrnet, pgrnet, mpgrnet], default: auto}}
    threads: {name: threads, in: query, schema: {type: integer, minimum: 0, maximum: 1024, default: 0}, description: 0 is a share of the coordinator's.}
    scan: {name: scan, in: query, schema: {type: string, enum: [linear, node], default: linear}}
    penalty: {name: penalty, in: query, schema: {type: string, enum: [gradual, big], default: gradual}}
    time_limit: {name: time_limit, in: query, schema: {$ref: "#/components/schemas/Duration"}, description: "Solving time, over all attempts."}
    relax: {name: relax, in: query, schema: {type: boolean}}
    no_presolve: {name: no_presolve, in: query, schema: {type: boolean}}
    time_phases: {name: time_phases, in: query, schema: {type: boolean}}
    tolerance: {name: tolerance, in: query, schema: {type: number, minimum: 0}, description: The shortfall that still counts as feasible.}
    repeatable: {name: repeatable, in: query, schema: {type: boolean}, description: "The same flows whatever the engine, threads, warm start or failover."}
    encoding: {name: encoding, in: query, schema: {type: string, example: windows-1250}, description: The code page of text that is not Unicode.}
    decimal: {name: decimal, in: query, schema: {type: string, enum: [point, comma]}, description: The decimal mark of a table.}
    sense: {name: sense, in: query, schema: {type: string, enum: [min, max]}, description: Overrides the file's sense.}
    column: {name: column, in: query, schema: {type: array, items: {type: string, example: cost=Freight}}, description: "Which column is what, as ROLE=HEADING; 8 KiB in all."}
    metric: {name: metric, in: query, schema: {type: string, enum: [sqeuclidean, euclidean, cityblock, cosine, haversine]}, description: The input is points.}
    loss_per_distance: {name: loss_per_distance, in: query, schema: {type: number}, description: The part of its flow that a route between points loses per unit of distance.}
    max_distance: {name: max_distance, in: query, schema: {type: number}, description: The longest route between points.}
    supply_at_most: {name: supply_at_most, in: query, schema: {type: boolean}, description: A point need not send all of its supply.}
    study: {name: study, in: query, schema: {type: boolean}, description: "Says that the form has `scenarios`, so that a cluster which cannot run studies refuses before the upload."}
    keep_solutions: {name: keep_solutions, in: query, schema: {type: boolean}, description: Has a study store each scenario's whole solution.}
    lease: {name: attempt, in: path, required: true, schema: {type: integer}}
    worker: {name: Gainflow-Worker, in: header, required: true, schema: {type: string}, description: The id of the worker that holds the lease.}
  responses:
    Job: {description: The job., content: {application/json: {schema: {$ref: "#/components/schemas/Job"}}}}
    Cluster: {description: The cluster., content: {application/json: {schema: {$ref: "#/components/schemas/Cluster"}}}}
    Session:
      description: Whether the cluster has credentials, and whether the caller has a client's rights.
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [secured, signed_in]
            properties: {secured: {type: boolean}, signed_in: {type: boolean}}
    Error:
      description: >-
        400 a bad parameter, 401 no credentials, 403 the wrong role or another site's page, 404 no such job, 409 not in
        the job's present state, 410 the stored file is lost, 413 too large, 421 another cluster, 422 an unreadable
        problem, 429 the queue is full, 503 no quorum, 507 the disk is full.
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [error]
            properties:
              error: {type: string}
              columns: {$ref: "#/components/schemas/Columns"}
  schemas:
    Name: {type: string, maxLength: 255}
    Duration: {type: string, example: 1m30s}
    Time: {type: string, format: date-time}
    State: {type: string, enum: [queued, running, done, failed, cancelled]}
    Status: {type: string, enum: [optimal, infeasible, unbounded, limit]}
    Columns:
      type: array
      description: Which column of the tables was read as what. In the refusal of a table, a column in doubt has no role.
      maxItems: 200
      items:
        type: object
        additionalProperties: false
        properties: {table: {type: string}, heading: {type: string}, role: {type: string}, percent: {type: boolean}, cell: {type: string}}
    Job:
      type: object
      additionalProperties: false
      required: [id, name, state, priority, retries, attempt, coordinator, checkpoint_pivot, problem, submitted_at]
      properties:
        id: {type: string}
        name: {type: string}
        batch: {type: string}
        state: {$ref: "#/components/schemas/State"}
        priority: {type: integer}
        retries: {type: integer}
        attempt: {type: integer, description: How many times it was started.}
        coordinator: {type: string, description: The HTTP address of the one that runs or last ran it.}
        worker: {type: string, description: "The id of the worker that runs or last ran it, in place of a coordinator."}
        waiting: {type: string, description: "What a queued job, or a study with no share running, is waiting for."}
        checkpoint_pivot: {type: integer, description: "The pivot count of the last committed checkpoint, or 0."}
        error: {type: string, description: Why it failed.}
        problem:
          type: object
          additionalProperties: false
          required: [file, sha256, bytes, nodes, arcs, memory_bytes]
          properties:
            file: {type: string}
            sha256: {type: string}
            bytes: {type: integer}
            format: {type: string}
            nodes: {type: integer}
            arcs: {type: integer}
            memory_bytes: {type: integer, description: What a coordinator sets aside to solve it.}
            warnings: {type: array, items: {type: string}}
            notes: {type: array, items: {type: string}}
            columns: {$ref: "#/components/schemas/Columns"}
            encoding: {type: string}
            decimal: {type: string}
            sense: {type: string}
            column_choices: {type: array, items: {type: string}}
        submitted_at: {$ref: "#/components/schemas/Time"}
        started_at: {$ref: "#/components/schemas/Time"}
        finished_at: {$ref: "#/components/schemas/Time"}
        attempts: {type: array, maxItems: 32, items: {$ref: "#/components/schemas/Attempt"}}
        progress: {$ref: "#/components/schemas/Progress"}
        pricing: {$ref: "#/components/schemas/Pricing"}
        study:
          type: object
          description: How far a study has got. The counts are of the scenarios whose outcomes are committed.
          additionalProperties: false
          properties:
            scenarios: {type: integer}
            done: {type: integer}
            optimal: {type: integer}
            relaxed: {type: integer}
            infeasible: {type: integer}
            unbounded: {type: integer}
            limit: {type: integer}
            failed: {type: integer}
            shares: {type: integer}
            running_shares: {type: integer}
            keeps_solutions: {type: boolean}
        status: {$ref: "#/components/schemas/Status"}
        objective: {type: number}
        relaxed: {type: boolean, description: The solution is that of a relaxed network.}
        stats: {$ref: "#/components/schemas/Stats"}
        explanation: {type: object, description: Why it is infeasible or unbounded. Lists are cut at 100; the result has them whole.}
        relaxation: {type: object, description: What a relaxed solution breaks. The list is cut at 100.}
        forgiven: {type: number, description: The shortfall that counted as feasible.}
        warning: {type: string, description: A likely slip in the model.}
    Attempt:
      type: object
      additionalProperties: false
      required: [number, coordinator, started_at, from_pivot]
      properties:
        number: {type: integer}
        coordinator: {type: string}
        worker: {type: string}
        started_at: {$ref: "#/components/schemas/Time"}
        from_pivot: {type: integer}
        ended_at: {$ref: "#/components/schemas/Time"}
        end: {type: string, enum: [done, failed, cancelled, lost, drained]}
        detail: {type: string}
    Progress:
      type: object
      required: [seconds, pivots, objective, infeasibility]
      properties:
        engine: {type: string}
        seconds: {type: number}
        pivots: {type: integer}
        objective: {type: number}
        infeasibility: {type: number}
        quasi_trees: {type: integer}
    Stats:
      type: object
      required: [engine, threads, pivots, quasi_trees, read_seconds, solve_seconds, remote_pivots, resumed_at_pivot]
      properties:
        engine: {type: string}
        threads: {type: integer}
        pivots: {type: integer}
        quasi_trees: {type: integer}
        read_seconds: {type: number}
        solve_seconds: {type: number}
        remote_pivots: {type: integer, description: Entering arcs that a worker found.}
        resumed_at_pivot: {type: integer, description: 0 for a fresh start.}
        phases: {type: object}
    Pricing:
      type: object
      additionalProperties: false
      required: [mode, reason]
      properties:
        mode: {type: string, enum: [local, remote]}
        reason: {type: string}
        sweeps: {type: integer}
        workers:
          type: array
          items:
            type: object
            additionalProperties: false
            properties:
              id: {type: string}
              arcs: {type: integer}
              arcs_priced: {type: integer}
              candidates_sent: {type: integer}
              candidates_entered: {type: integer}
              bytes_sent: {type: integer}
              bytes_received: {type: integer}
    Cluster:
      type: object
      additionalProperties: false
      required: [id, leader, coordinators, workers, jobs]
      properties:
        id: {type: string}
        leader: {type: string, description: "Its HTTP address, or empty when there is none."}
        format: {type: integer, description: The version of the state that the members share.}
        lost_files: {type: integer, description: The files of which no coordinator has a sound copy.}
        coordinators:
          type: array
          items:
            type: object
            additionalProperties: false
            properties:
              id: {type: string}
              address: {type: string}
              leader: {type: boolean}
              voter: {type: boolean}
              health: {type: string, enum: [up, down, draining, disk_full]}
              slots: {type: integer}
              running: {type: integer}
              memory_bytes: {type: integer}
              memory_used_bytes: {type: integer}
              disk_free_bytes: {type: integer}
              missing_files: {type: integer, description: "The files that it should have a copy of, and has failed to get."}
              format: {type: integer, description: The latest version of the state that its release knows.}
              credentials_expire: {$ref: "#/components/schemas/Time"}
        workers:
          type: array
          items:
            type: object
            additionalProperties: false
            properties:
              id: {type: string}
              host: {type: string}
              threads: {type: integer}
              jobs: {type: integer}
              arcs: {type: integer}
              memory_bytes: {type: integer}
              memory_used_bytes: {type: integer}
              arcs_per_second: {type: number}
              slots: {type: integer, description: "How many jobs, or shares of a study, it solves at once."}
              running: {type: integer}
        jobs:
          type: object
          additionalProperties: false
          properties:
            queued: {type: integer}
            running: {type: integer}
            done: {type: integer}
            failed: {type: integer}
            cancelled: {type: integer}
