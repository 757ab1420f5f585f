package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/cluster/lease"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/worker"
)

func workerCommand() *cobra.Command {
	var service worker.Service
	var logs logFlags
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Price arcs for a cluster, and with --slots solve its jobs and scenarios",
		Long: `Join a cluster, hold segments of its dense problems in memory, and price them. With --slots, also solve
whole jobs and shares of studies; where the cluster has credentials, that takes solver.pem.

A worker keeps nothing that matters, and may start or vanish at any time, also in the middle of a solve.
SIGTERM has it checkpoint what it solves and hand that back. It waits for a coordinator that is not up yet.
Each flag can be set in the environment: --log-level is GAINFLOW_LOG_LEVEL.`,
		Example: `  gainflow worker --slots 8
  gainflow worker --join 10.0.0.1:7400,10.0.0.2:7400 --credentials worker.pem --memory 48GiB
  gainflow worker --join 10.0.0.1:7400 --credentials solver.pem --slots 16 --health :7405`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runWorker(cmd, &service, &logs) },
	}
	flags, cluster, cfg := cmd.Flags(), &service.Cluster, &service.Config
	flags.StringSliceVar(&cluster.Servers, "join", []string{client.DefaultServer}, "the HTTP address of any coordinator, as `HOST:PORT,...`")
	flags.StringVar(&cluster.Credentials, "credentials", "", "the `FILE` worker.pem, or solver.pem for a worker with --slots")
	flags.StringVar(&cfg.Name, "name", "", "how the worker's id starts (default the host's name)")
	flags.IntVar(&service.Solving.Slots, "slots", 0, "how many jobs, or shares of a study, to solve at once")
	flags.IntVar(&cfg.Threads, "threads", 0, "threads to price with, and to share among whole jobs (default one per core)")
	flags.Var((*byteSize)(&cfg.Memory), "memory",
		"the most to use for segments and duals, or with --slots for jobs, such as 8GiB (default half the machine's)")
	flags.StringVar(&service.Solving.Scratch, "scratch", "", "the `DIR` for the files of the jobs that it solves (default the system's)")
	flags.StringVar(&service.Health, "health", "", "answer /healthz and /readyz at this `address`, in plain HTTP")
	logs.register(cmd)
	cmd.AddCommand(&cobra.Command{
		Use: attemptCommandName, Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return worker.ServeAttempt(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	})
	return cmd
}

func runWorker(cmd *cobra.Command, service *worker.Service, logs *logFlags) (err error) {
	if err := flagsFromEnv(cmd); err != nil {
		return err
	}
	cfg, slots := &service.Config, service.Solving.Slots
	switch {
	case cfg.Threads < 0:
		return usageError{errors.New("--threads takes 1 or more, or 0 for one per core")}
	case slots < 0 || slots > lease.MaxSlots:
		return usageError{fmt.Errorf("--slots takes 0 to %d", lease.MaxSlots)}
	}
	if cfg.Log, err = logs.logger(cmd.ErrOrStderr()); err != nil {
		return err
	}
	cfg.Threads = cmp.Or(cfg.Threads, runtime.GOMAXPROCS(0))
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), cfg.Threads, slots) + spareThreads) // messages must not wait behind a sweep
	if slots > 0 {
		self, err := ownProgram()
		if err != nil {
			return err
		}
		service.Solving.Isolate = []string{self, cmd.Name(), attemptCommandName}
		debug.SetMemoryLimit(machine.Memory())
		defer runtime.KeepAlive(make([]byte, min(solverBallast, machine.Memory()/32)))
	} else if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(workerGCPercent)
		defer runtime.KeepAlive(make([]byte, workerBallast))
	}
	return worker.Serve(cmd.Context(), *service)
}

const (
	// workerGCPercent keeps a worker close to its memory budget. Segments hold no pointers, so collecting is cheap.
	workerGCPercent = 10
	// workerBallast is never touched, and so never resident. Without it a small heap is collected at every message.
	workerBallast = 256 << 20
	// solverBallast is smaller, since it counts against the limit on memory that a worker with slots has.
	solverBallast = 32 << 20
)
