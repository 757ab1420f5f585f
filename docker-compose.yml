# Three coordinators and workers of both kinds on one machine. Start it with deploy/up, which builds the image and makes
# the credentials; from then on Compose's own commands work too. See docs/deploy.md.

x-service: &service
  image: ${GAINFLOW_IMAGE:-gainflow:local}
  pull_policy: never
  user: "65532:65532"
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # The containers look up only each other. This makes the name of a dead one fail at once, and not at some outside server.
  dns: [127.0.0.1]
  restart: unless-stopped
  logging:
    driver: local

x-coordinator: &coordinator
  <<: *service
  command: [coordinator]
  environment:
    GAINFLOW_DATA: /data
    GAINFLOW_LISTEN: 0.0.0.0:7400
    GAINFLOW_JOIN: &coordinators coordinator1:7400,coordinator2:7400,coordinator3:7400
    GAINFLOW_BOOTSTRAP: "true"
    GAINFLOW_CREDENTIALS: /run/secrets/coordinator
    # These are taken from the environment of deploy/up, where it has them.
    GAINFLOW_CHECKPOINT_EVERY: ${GAINFLOW_CHECKPOINT_EVERY:-}
    GAINFLOW_LOG_FORMAT: ${GAINFLOW_LOG_FORMAT:-}
    GAINFLOW_MEMORY: ${GAINFLOW_MEMORY:-}
    GAINFLOW_SLOTS: ${GAINFLOW_SLOTS:-}
  secrets: [coordinator]
  healthcheck:
    test: [CMD, /gainflow, cluster, ready]
    interval: 3s
    timeout: 5s
    retries: 5
    start_period: 1m
  # Time to checkpoint the running jobs and hand them over.
  stop_grace_period: 30s

services:
  coordinator1:
    <<: *coordinator
    hostname: coordinator1
    ports: ["127.0.0.1:${GAINFLOW_PORT1-7400}:7400"]
    volumes: ["data1:/data"]

  coordinator2:
    <<: *coordinator
    hostname: coordinator2
    ports: ["127.0.0.1:${GAINFLOW_PORT2-7410}:7400"]
    volumes: ["data2:/data"]

  coordinator3:
    <<: *coordinator
    hostname: coordinator3
    ports: ["127.0.0.1:${GAINFLOW_PORT3-7420}:7400"]
    volumes: ["data3:/data"]

  # It only prices, and stores nothing. It keeps trying to join until a coordinator answers.
  worker:
    <<: *service
    command: [worker]
    environment:
      <<: &worker
        GAINFLOW_JOIN: *coordinators
        GAINFLOW_HEALTH: 127.0.0.1:7405
        GAINFLOW_LOG_FORMAT: ${GAINFLOW_LOG_FORMAT:-}
      GAINFLOW_CREDENTIALS: /run/secrets/worker
    secrets: [worker]
    healthcheck: &worker-health
      test: [CMD, /gainflow, cluster, ready, --server=127.0.0.1:7405, --credentials=]
      interval: 5s
      timeout: 5s
      retries: 5
      start_period: 1m
    deploy:
      replicas: 2

  # A worker that also solves whole jobs and shares of studies. What it keeps in /data is only a cache.
  solver:
    <<: *service
    command: [worker]
    environment:
      <<: *worker
      GAINFLOW_CREDENTIALS: /run/secrets/solver
      GAINFLOW_SLOTS: ${GAINFLOW_SOLVER_SLOTS:-1}
      GAINFLOW_MEMORY: ${GAINFLOW_MEMORY:-}
      GAINFLOW_SCRATCH: /data
    secrets: [solver]
    volumes: [/data]
    healthcheck: *worker-health
    stop_grace_period: 30s
    deploy:
      replicas: 1

volumes:
  data1:
  data2:
  data3:

secrets:
  coordinator:
    file: ${GAINFLOW_SECRETS:-./deploy/secrets}/coordinator.pem
  worker:
    file: ${GAINFLOW_SECRETS:-./deploy/secrets}/worker.pem
  solver:
    file: ${GAINFLOW_SECRETS:-./deploy/secrets}/solver.pem
