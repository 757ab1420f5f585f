version: "2"

run:
  timeout: 10m
  allow-parallel-runners: true

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - funlen
    - gochecknoinits
    - gocognit
    - gocritic
    - intrange
    - lll
    - makezero
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    depguard:
      # The floors of docs/architecture.md, from the lowest up. Tests may import from any floor.
      rules:
        system:
          list-mode: lax
          files: ["**/internal/system/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/internal/system
          deny: &above
            - {pkg: github.com/gainflow/gainflow, desc: it is on a higher floor}
            - {pkg: github.com/nats-io, desc: only the cluster links NATS}
            - {pkg: github.com/hashicorp, desc: only the coordinator links raft}
        model:
          list-mode: lax
          files: ["**/pkg/network/**", "**/pkg/generate/**", "**/protocol/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/pkg/network
          deny: *above
        engine:
          list-mode: lax
          files: ["**/internal/engine/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/internal/system
            - github.com/gainflow/gainflow/pkg/network
            - github.com/gainflow/gainflow/internal/engine
          deny: *above
        answer:
          list-mode: lax
          files: ["**/internal/answer/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/internal/system
            - github.com/gainflow/gainflow/pkg/network
            - github.com/gainflow/gainflow/internal/engine/tolerance
            - github.com/gainflow/gainflow/internal/answer
          deny: *above
        dense:
          list-mode: lax
          files: ["**/internal/dense/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/internal/system
            - github.com/gainflow/gainflow/pkg/network
            - github.com/gainflow/gainflow/internal/engine
            - github.com/gainflow/gainflow/internal/answer
            - github.com/gainflow/gainflow/internal/dense
          deny: *above
        solver:
          list-mode: lax
          files: ["**/pkg/solver/**", "**/pkg/verify/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/internal/system
            - github.com/gainflow/gainflow/pkg/network
            - github.com/gainflow/gainflow/internal/engine
            - github.com/gainflow/gainflow/internal/answer
            - github.com/gainflow/gainflow/internal/dense
          deny: *above
        format:
          list-mode: lax
          files: ["**/pkg/format/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/internal/system
            - github.com/gainflow/gainflow/pkg/network
            - github.com/gainflow/gainflow/internal/engine/tolerance
            - github.com/gainflow/gainflow/internal/dense
            - github.com/gainflow/gainflow/pkg/format
          deny: *above
        study:
          list-mode: lax
          files: ["**/internal/study/**", "**/pkg/scenario/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/internal/system
            - github.com/gainflow/gainflow/pkg/network
            - github.com/gainflow/gainflow/pkg/solver
            - github.com/gainflow/gainflow/pkg/format
            - github.com/gainflow/gainflow/internal/study
          deny: *above
        client:
          list-mode: lax
          files: ["**/pkg/client/**", "!$test"]
          allow:
            - github.com/gainflow/gainflow/internal/system
            - github.com/gainflow/gainflow/pkg/network
            - github.com/gainflow/gainflow/pkg/solver
            - github.com/gainflow/gainflow/internal/cluster/credentials
          deny: *above
        view:
          files: ["**/internal/view/**", "!$test"]
          deny:
            - {pkg: github.com/gainflow/gainflow/internal/cluster, desc: a view shows what it is given}
        shared:
          files: ["**/internal/view/**", "**/internal/cluster/**", "**/worker/**", "!$test"]
          deny:
            - {pkg: github.com/gainflow/gainflow/coordinator, desc: it is on a higher floor}
            - {pkg: github.com/hashicorp, desc: only the coordinator links raft}
        servers:
          files: ["**/internal/view/**", "**/internal/cluster/**", "**/coordinator/**", "!$test"]
          deny:
            - {pkg: github.com/gainflow/gainflow/worker, desc: workers are reached through the protocol}
        no-io:
          files: ["**/pkg/solver/**", "**/pkg/verify/**", "**/internal/engine/**", "**/internal/answer/**", "!$test"]
          deny:
            - {pkg: os, desc: the solver does no I/O}
            - {pkg: net, desc: the solver does no I/O}
            - {pkg: log, desc: the solver does no I/O}
        product:
          files: ["!$test", "!**/internal/testing/**", "!**/workload/**", "!**/bench/**"]
          deny:
            - {pkg: github.com/gainflow/gainflow/internal/testing, desc: it is for tests}
    funlen:
      lines: 80
      statements: 55
    gocognit:
      min-complexity: 35
    lll:
      line-length: 140
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      # The defaults, less QF1001: !(a <= b) is true for NaN, and a > b is not.
      checks: [all, -ST1000, -ST1003, -ST1016, -ST1020, -ST1021, -ST1022, -QF1001]
    revive:
      rules:
        - name: blank-imports
        - name: context-keys-type
        - name: dot-imports
        - name: error-naming
        - name: error-return
        - name: errorf
        - name: exported
          arguments: [disable-stuttering-check]
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
        - name: unused-parameter
        - name: var-declaration
  exclusions:
    presets:
      - std-error-handling # Close, Flush, Remove and printing
    rules:
      - path: _test\.go # tables of cases are long and wide
        linters: [funlen, lll]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
