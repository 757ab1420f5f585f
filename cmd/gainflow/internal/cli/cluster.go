package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/system/atomicfile"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	drainPoll    = 100 * time.Millisecond
	readyTimeout = 3 * time.Second
)

func clusterCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cluster",
		Short: "Look at a cluster, and administer it",
		Long: `Look at a cluster, and administer it. Where the cluster has credentials, drain, resume, remove and backup
take coordinator.pem. A COORDINATOR is an id or an HTTP address, as "cluster status" shows them.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	add := func(use, short string, arguments int, run func(*remote, []string) error) {
		cmd.AddCommand(remoteCommand(&cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(arguments)}, run))
	}
	add("status", "Show the coordinators, the workers and the size of the queue", 0, func(r *remote, _ []string) error {
		return r.printCluster(r.Cluster(r.ctx()))
	})
	add("ready", "Exit with 0 if the coordinator at --server is a full member that can serve", 0, func(r *remote, _ []string) error {
		ctx, cancel := context.WithTimeout(r.ctx(), readyTimeout)
		defer cancel()
		return r.Ready(ctx)
	})
	add("drain COORDINATOR", "Have a coordinator hand over its jobs, and take no more", 1, func(r *remote, args []string) error {
		return r.printCluster(r.drain(args[0]))
	})
	add("resume COORDINATOR", "Have a drained coordinator take jobs again", 1, func(r *remote, args []string) error {
		return r.printCluster(r.Resume(r.ctx(), args[0]))
	})
	add("remove COORDINATOR", "Drain a coordinator, and take it out of the cluster for good", 1, func(r *remote, args []string) error {
		return r.printCluster(r.remove(args[0]))
	})
	add("backup FILE", "Write every job and file of a running cluster to one archive", 1, func(r *remote, args []string) error {
		if args[0] == stdio {
			return r.Backup(r.ctx(), r.out())
		}
		return atomicfile.Write(args[0], func(w *os.File) error { return r.Backup(r.ctx(), w) })
	})
	cmd.AddCommand(restoreCommand(), recoverCommand())
	return cmd
}

// drain returns once the coordinator has no jobs left.
func (r *remote) drain(name string) (*client.Cluster, error) {
	busy := func(c client.Coordinator) bool { return (c.ID == name || c.Address == name) && c.Running > 0 }
	cluster, err := r.Drain(r.ctx(), name)
	for err == nil && slices.ContainsFunc(cluster.Coordinators, busy) {
		time.Sleep(drainPoll)
		cluster, err = r.Cluster(r.ctx())
	}
	return cluster, err
}

// remove leaves a coordinator that cannot be removed as it found it.
func (r *remote) remove(name string) (*client.Cluster, error) {
	cluster, err := r.Cluster(r.ctx())
	if err != nil {
		return nil, err
	}
	drained := slices.ContainsFunc(cluster.Coordinators, func(c client.Coordinator) bool {
		return (c.ID == name || c.Address == name) && c.Health == client.Draining
	})
	if _, err := r.drain(name); err != nil {
		return nil, err
	}
	if cluster, err = r.Remove(r.ctx(), name); err != nil && !drained {
		_, _ = r.Resume(r.ctx(), name) // the first failure is the one to report
	}
	return cluster, err
}

func (r *remote) printCluster(c *client.Cluster, err error) error {
	if err != nil {
		return err
	}
	if r.json {
		return printJSON(r, c)
	}
	n := c.Jobs
	fmt.Fprintf(r.out(), "Cluster  %s\nLeader   %s\nJobs     %d queued, %d running, %d done, %d failed, %d cancelled\n\n",
		c.ID, cmp.Or(c.Leader, "none: there is an election, or no quorum"), n.Queued, n.Running, n.Done, n.Failed, n.Cancelled)
	share := func(used, total int64) string { return machine.FormatBytes(used) + " of " + machine.FormatBytes(total) }
	members := newTable(r.out(), "COORDINATOR", "ADDRESS", "ROLE", "HEALTH", "JOBS", "MEMORY", "FREE DISK", "MISSING FILES")
	for _, m := range c.Coordinators {
		members.row(m.ID, m.Address, raftRole(m), string(m.Health), fmt.Sprintf("%d of %d", m.Running, m.Slots),
			share(m.MemoryUsedBytes, m.MemoryBytes), machine.FormatBytes(m.DiskFreeBytes), fmt.Sprint(m.MissingFiles))
	}
	members.flush()
	workers := newTable(r.out(), "\nWORKER", "HOST", "THREADS", "JOBS", "ARCS", "MEMORY", "ARCS/S", "SOLVING")
	for _, w := range c.Workers {
		workers.row(w.ID, w.Host, fmt.Sprint(w.Threads), fmt.Sprint(w.Jobs), fmt.Sprint(w.Arcs),
			share(w.MemoryUsedBytes, w.MemoryBytes), fmt.Sprintf("%.3g", w.ArcsPerSecond), fmt.Sprintf("%d of %d", w.Running, w.Slots))
	}
	workers.flush()
	for _, warning := range clusterWarnings(c) {
		fmt.Fprintf(r.out(), "\nwarning: %s\n", warning)
	}
	return nil
}

func clusterWarnings(c *client.Cluster) (warnings []string) {
	if c.LostFiles > 0 {
		warnings = append(warnings, "no coordinator has a sound copy of "+counted(c.LostFiles, "file")+`; "cluster backup" names the jobs`)
	}
	var latest int
	var expires time.Time
	for _, m := range c.Coordinators {
		if m.MissingFiles > c.LostFiles {
			warnings = append(warnings, fmt.Sprintf("%s has failed to get a copy of %s, and has %s of disk free",
				m.Address, counted(m.MissingFiles, "file"), machine.FormatBytes(m.DiskFreeBytes)))
		}
		if latest = max(latest, m.Format); expires.IsZero() || !m.CredentialsExpire.IsZero() && m.CredentialsExpire.Before(expires) {
			expires = m.CredentialsExpire
		}
	}
	for _, m := range c.Coordinators {
		if c.Format < latest && (m.Format < latest || m.Health == client.Down) {
			warnings = append(warnings, m.Address+" is down or runs an older release, and new features wait until it is upgraded or removed")
		}
	}
	if warning := credentials.ExpiryWarning(expires); warning != "" {
		warnings = append(warnings, warning)
	}
	return warnings
}

func raftRole(c client.Coordinator) string {
	switch {
	case c.Leader:
		return "leader"
	case c.Voter:
		return "voter"
	}
	return "non-voter"
}

func restoreCommand() *cobra.Command {
	return offlineCommand(&cobra.Command{
		Use:   "restore FILE --data DIR",
		Short: "Fill an empty data directory from a backup",
		Long: `Fill an empty data directory from a backup. A coordinator started on it is the only member of a new cluster,
with the backup's jobs; others join it with empty directories.`,
		Args: cobra.ExactArgs(1),
	}, func(cmd *cobra.Command, args []string, data string) (salvage coordinator.Salvage, err error) {
		err = withInput(cmd, args[0], func(archive io.Reader, name string) error {
			if salvage, err = coordinator.Restore(data, archive); err != nil {
				return fmt.Errorf("restoring %s: %w", name, err)
			}
			return nil
		})
		return salvage, err
	})
}

func recoverCommand() *cobra.Command {
	return offlineCommand(&cobra.Command{
		Use:   "recover --data DIR",
		Short: "Make a stopped coordinator the only member, when the quorum is lost for good",
		Long: `Make a stopped coordinator the only member of a new cluster, with all the jobs that it knew of. Use it when a
majority of the voters is gone for good. What only they had is lost. Others join it with empty directories.`,
		Args: cobra.NoArgs,
	}, func(_ *cobra.Command, _ []string, data string) (coordinator.Salvage, error) {
		return coordinator.Recover(data)
	})
}

// offlineCommand has cmd work on the data directory of a coordinator that is not running.
func offlineCommand(
	cmd *cobra.Command, run func(_ *cobra.Command, args []string, data string) (coordinator.Salvage, error),
) *cobra.Command {
	data := cmd.Flags().String("data", "", "the coordinator's data `DIR` (or GAINFLOW_DATA)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := flagsFromEnv(cmd, "data"); err != nil || *data == "" {
			return usageError{errors.New("give --data DIR")}
		}
		salvage, err := run(cmd, args, *data)
		if err != nil {
			return err
		}
		n := salvage.Jobs
		fmt.Fprintf(cmd.OutOrStdout(), "%s holds %s, of which %d wait to run. Start a coordinator on it.\n",
			*data, counted(n.Queued+n.Done+n.Failed+n.Cancelled, "job"), n.Queued)
		if salvage.Damage != "" {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: the directory was damaged, and its latest changes may be lacking: %s\n", salvage.Damage)
		}
		if salvage.MissingFiles > 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: it lacks %s that jobs refer to\n", counted(salvage.MissingFiles, "file"))
		}
		return nil
	}
	return cmd
}
