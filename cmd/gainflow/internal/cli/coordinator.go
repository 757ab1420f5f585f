package cli

import (
	"cmp"
	"errors"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/internal/system/machine"
)

// spareThreads are Go threads beyond the solves' own, so that a heartbeat never waits behind a pivot for one.
const spareThreads = 2

// attemptCommandName is the hidden command with which a coordinator starts a solve in a process of its own.
const attemptCommandName = "attempt"

func coordinatorCommand() *cobra.Command {
	config := coordinator.Defaults()
	var log logFlags
	cmd := &cobra.Command{
		Use:   "coordinator --data DIR",
		Short: "Run a member of a cluster: it queues jobs and solves them",
		Long: `Run a member of a cluster. It holds the queue with the other members, serves the HTTP API, and solves
its share of the jobs. Three coordinators survive the loss of one, and five the loss of two.

Without --join, an empty data directory starts a new cluster. A used one always rejoins its own.
Listening beyond loopback needs --credentials. SIGTERM checkpoints the running jobs and hands them over.

Every flag has an environment variable: --checkpoint-every is GAINFLOW_CHECKPOINT_EVERY.`,
		Example: `  gainflow coordinator --data one
  gainflow coordinator --data two --listen 127.0.0.1:7410 --join 127.0.0.1:7400
  gainflow coordinator --data /var/lib/gainflow --listen 0.0.0.0:7400 --credentials coordinator.pem \
      --join a:7400,b:7400,c:7400 --bootstrap`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runCoordinator(cmd, &config, &log) },
	}
	registerCoordinatorFlags(cmd, &config)
	log.register(cmd)
	cmd.AddCommand(&cobra.Command{
		Use: attemptCommandName, Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return coordinator.ServeAttempt(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	})
	return cmd
}

func registerCoordinatorFlags(cmd *cobra.Command, c *coordinator.Config) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.Data, "data", "", "the `DIR` that holds this coordinator's state and files")
	flags.StringVar(&c.Listen, "listen", c.Listen, "the HTTP `address`")
	flags.StringSliceVar(&c.Join, "join", nil, "the HTTP `addresses` of coordinators whose cluster to join")
	flags.BoolVar(&c.Bootstrap, "bootstrap", false, "found a cluster with those in --join, once all of them answer and none has one")
	flags.BoolVar(&c.NonVoter, "non-voter", false, "only run jobs, and never vote")
	flags.BoolVar(&c.Rejoin, "rejoin", false, "once removed, wait to be stopped, and join as a new member at the next start")
	flags.IntVar(&c.Slots, "slots", c.Slots, "how many jobs to run at once")
	flags.IntVar(&c.Threads, "threads", c.Threads, "threads to share among the jobs that do not ask for a number")
	flags.Var((*byteSize)(&c.Memory), "memory", "memory that the running jobs may take together (default 3/4 of the machine's)")
	flags.DurationVar(&c.CheckpointEvery, "checkpoint-every", c.CheckpointEvery, "how often a running solve is checkpointed")
	flags.StringVar(&c.Credentials, "credentials", "", "the `FILE` coordinator.pem, from \"gainflow credentials\"")
	flags.StringVar(&c.Advertise, "advertise", "", "the `host` name or IP address at which the others reach this one (default from --listen)")
	flags.StringVar(&c.NATS, "nats", "", "the `URL` of an external NATS to use in place of the embedded one")
	flags.StringVar(&c.NATSListen, "nats-listen", "", "the `address` of the embedded NATS (default the HTTP port + 1)")
	flags.StringVar(&c.RouteListen, "route-listen", "", "the `address` of its routes (default the HTTP port + 2)")
	flags.StringVar(&c.RaftListen, "raft-listen", "", "the `address` of raft (default the HTTP port + 3)")
	flags.Var((*byteSize)(&c.MaxUpload), "max-upload", "the largest problem to accept, as it is sent")
	flags.Var((*byteSize)(&c.MaxDecompressed), "max-decompressed", "the largest problem to accept, decompressed (default half of --memory)")
	flags.IntVar(&c.MaxQueued, "max-queued", c.MaxQueued, "refuse jobs while this many wait")
	flags.DurationVar(&c.RetainFor, "retain-for", c.RetainFor, "delete finished jobs after this long; 0 is never")
	flags.IntVar(&c.RetainJobs, "retain-jobs", c.RetainJobs, "keep at most this many finished jobs; 0 is all")
	flags.Var((*byteSize)(&c.RetainBytes), "retain-bytes", "delete finished jobs while the stored files are larger; 0 is no limit")
}

func runCoordinator(cmd *cobra.Command, config *coordinator.Config, log *logFlags) (err error) {
	if strings.Contains(config.NATS, "@") {
		return usageError{errors.New("anyone can read a process's arguments: put a NATS URL with a password in GAINFLOW_NATS")}
	}
	if err := flagsFromEnv(cmd); err != nil {
		return err
	}
	if err := config.Validate(); err != nil {
		return usageError{err}
	}
	if config.Log, err = log.logger(cmd.ErrOrStderr()); err != nil {
		return err
	}
	self, err := ownProgram()
	if err != nil {
		return err
	}
	config.Isolate = []string{self, cmd.Name(), attemptCommandName}
	config.Memory = cmp.Or(config.Memory, machine.Memory()/4*3) // before the limit below lowers that
	// Near the machine's limit, the collector must work harder before the kernel ends the process.
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), machine.Memory()/8*7))
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), config.Threads) + spareThreads)
	return coordinator.Run(cmd.Context(), *config)
}

// ownProgram prefers Linux's name for the running program, which stays the same program through an upgrade.
func ownProgram() (string, error) {
	const running = "/proc/self/exe"
	if _, err := os.Stat(running); err == nil {
		return running, nil
	}
	return os.Executable()
}
