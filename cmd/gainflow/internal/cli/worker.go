package cli

import (
	"errors"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/worker"
)

func workerCommand() *cobra.Command {
	var (
		cluster worker.Cluster
		cfg     worker.Config
		logs    logFlags
	)
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Price arcs for a cluster's dense problems",
		Long: `Join a cluster, hold segments of its problems in memory, and price them.

A worker stores nothing, and may start or stop at any time, also in the middle of a solve.
It waits for a coordinator that is not up yet. Each flag can be set in the environment:
--log-level is GAINFLOW_LOG_LEVEL.`,
		Example: `  gainflow worker
  gainflow worker --join 10.0.0.1:7400,10.0.0.2:7400 --credentials worker.pem --memory 48GiB`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if err := flagsFromEnv(cmd); err != nil {
				return err
			}
			if cfg.Threads < 0 {
				return usageError{errors.New("--threads takes 1 or more, or 0 for one per core")}
			}
			if cfg.Log, err = logs.logger(cmd.ErrOrStderr()); err != nil {
				return err
			}
			if os.Getenv("GOGC") == "" {
				debug.SetGCPercent(workerGCPercent)
				defer runtime.KeepAlive(make([]byte, workerBallast))
			}
			return worker.Join(cmd.Context(), cluster, cfg)
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&cluster.Servers, "join", []string{client.DefaultServer}, "the HTTP address of any coordinator, as `HOST:PORT,...`")
	flags.StringVar(&cluster.Credentials, "credentials", "", "the worker's credentials, a `FILE` that \"gainflow credentials\" made")
	flags.StringVar(&cfg.Name, "name", "", "how the worker's id starts (default the host's name)")
	flags.IntVar(&cfg.Threads, "threads", 0, "threads to price with (default one per core)")
	flags.Var((*byteSize)(&cfg.Memory), "memory", "the most to use for segments and duals, such as 8GiB (default half the machine's)")
	logs.register(cmd)
	return cmd
}

const (
	// workerGCPercent keeps a worker close to its memory budget. Segments hold no pointers, so collecting is cheap.
	workerGCPercent = 10
	// workerBallast is never touched, and so never resident. Without it a small heap is collected at every message.
	workerBallast = 256 << 20
)
