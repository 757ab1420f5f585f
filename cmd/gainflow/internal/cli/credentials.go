package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/cluster/credentials"
)

func credentialsCommand() *cobra.Command {
	var hosts []string
	var step string
	cmd := &cobra.Command{
		Use:   "credentials DIR",
		Short: "Make the credentials that a cluster needs beyond loopback, or change them",
		Long: `Make the credentials of a new cluster, and write them to DIR:

  coordinator.pem  for coordinators, and for those who administer the cluster
  worker.pem       for workers that only price
  solver.pem       for workers that also solve (--slots)
  client.pem       for those who submit jobs
  client.token     the same rights for a browser or curl
  ca.pem           not secret: what a browser or curl must trust
  callers.pem      not secret: what an external NATS must trust

Give each process its file with --credentials or GAINFLOW_CREDENTIALS. The files work on any host; only a
browser and curl need --host. A directory that has credentials already keeps them, and gains solver.pem if
it has none.

--rotate changes them while the cluster runs. After each step, hand out the files and restart the processes
one at a time. New certificates take the steps trust, switch and finish; a new token takes token and finish.`,
		Example: `  gainflow credentials secrets --host solver.example.com
  gainflow credentials secrets --rotate token`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("rotate") {
				return rotateCredentials(cmd.ErrOrStderr(), args[0], credentials.Step(step), hosts)
			}
			return makeCredentials(cmd.ErrOrStderr(), args[0], hosts)
		},
	}
	cmd.Flags().StringSliceVar(&hosts, "host", nil, "host `names` or IP addresses at which browsers will reach the cluster, besides localhost")
	cmd.Flags().StringVar(&step, "rotate", "", "take one `step` of a rolling change: trust, switch, token or finish")
	return cmd
}

func makeCredentials(out io.Writer, dir string, hosts []string) error {
	switch added, err := credentials.AddSolver(dir); {
	case err != nil:
		return err
	case added:
		fmt.Fprintf(out, "%s has credentials already, and they are kept; added %s, for workers that solve\n", dir, credentials.Solver.File())
		return nil
	}
	switch err := credentials.Generate(dir, hosts); {
	case errors.Is(err, fs.ErrExist):
		fmt.Fprintf(out, "%s has credentials already, and they are kept\n", dir)
	case err != nil:
		return err
	default:
		fmt.Fprintf(out, "wrote credentials to %s; start a coordinator with --credentials %s\n",
			dir, filepath.Join(dir, credentials.Coordinator.File()))
	}
	return nil
}

func rotateCredentials(out io.Writer, dir string, step credentials.Step, hosts []string) error {
	if !slices.Contains(credentials.Steps(), step) {
		return usageError{errors.New("--rotate takes trust, switch, token or finish")}
	}
	if len(hosts) > 0 && step != credentials.Trust {
		return usageError{errors.New("--host goes with the step that makes the new certificates: --rotate trust")}
	}
	if err := credentials.Rotate(dir, step, hosts); err != nil {
		return err
	}
	const handOut = "Give every coordinator, worker and client its file, and restart them one at a time."
	fmt.Fprintln(out, map[credentials.Step]string{
		credentials.Trust:  "The files now also trust a new authority. " + handOut + " Then run --rotate switch.",
		credentials.Switch: "The files now hold new certificates, and still trust the old. " + handOut + " Then run --rotate finish.",
		credentials.Token: "client.token is new, and coordinator.pem accepts the old one too. Restart the coordinators with it one " +
			"at a time, and hand out the token. Then run --rotate finish; if the old token has leaked, run that first.",
		credentials.Finish: "The files now accept only the latest certificates and token. " + handOut,
	}[step])
	return nil
}
