package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// cancelPatience is how long an interrupted run tries to cancel its job.
const cancelPatience = 3 * time.Second

func isClusterFlag(name string) bool {
	return isFlagOf(func(cmd *cobra.Command) { remoteCommand(cmd, nil) }, name)
}

// onCluster calls use with a client of the cluster that the options name.
func (h *hostedRun) onCluster(use func(*remote) error) error {
	cmd := remoteCommand(&cobra.Command{}, func(r *remote, _ []string) error { return use(r) })
	_, err := runCommand(h.cmd.Context(), cmd, io.Discard, h.arguments(isClusterFlag)...)
	return err
}

// asFile returns the path of a file that holds the model, and the given flags that apply to that file. If path is "",
// it is a temporary one with the network itself.
func (h *hostedRun) asFile(m *format.Model, path string) (file string, flags []string, err error) {
	if path != "" {
		return path, h.given, nil
	}
	prepared, err := m.Prepared()
	if err != nil {
		return "", nil, err
	}
	file, err = h.create(strings.TrimSuffix(h.output.title, filepath.Ext(h.output.title))+".gfn", func(w io.Writer) error {
		_, err := format.WriteNetwork(w, &format.Model{Network: prepared}, format.GFN)
		return err
	})
	return file, h.arguments(func(name string) bool { return !isFlagOf(new(readFlags).register, name) }), err
}

// submit queues the model, with more flags than the given ones.
func (h *hostedRun) submit(m *format.Model, path string, more ...string) (job client.Job, err error) {
	path, flags, err := h.asFile(m, path)
	if err != nil {
		return job, err
	}
	cmd := submitCommand()
	// A key counts together with the path, which for a temporary file is never the same.
	if filepath.Dir(path) == h.dir && len(h.arguments(func(name string) bool { return name == "key" })) > 0 {
		file, err := os.Open(path)
		if err != nil {
			return job, err
		}
		defer file.Close()
		cmd.SetIn(file)
		path, flags = stdio, append([]string{"--name=" + filepath.Base(path)}, flags...)
	}
	out, err := runCommand(h.cmd.Context(), cmd, io.Discard, slices.Concat(flags, more, []string{"--json", "--", path})...)
	return job, cmp.Or(err, json.Unmarshal(out, &job))
}

// await returns when the job is done. If it is the run's own, an interrupt cancels it.
func await(r *remote, id string, own bool) error {
	job, err := r.Wait(r.ctx(), id, nil)
	switch {
	case err != nil && own && r.ctx().Err() != nil:
		ctx, stop := context.WithTimeout(context.WithoutCancel(r.ctx()), cancelPatience)
		defer stop()
		_, _ = r.Cancel(ctx, id) // the caller has gone, and could not be told of a failure
	case err != nil:
	case job.State == client.Cancelled:
		return jobError{fmt.Errorf("job %s was cancelled", id)}
	case job.State != client.Done:
		return jobError{fmt.Errorf("job %s failed: %s", id, job.Error)}
	}
	return err
}

// jobError is the end of a job that has no result.
type jobError struct{ error }

func (h *hostedRun) solveRemotely(m *format.Model, path string) (*network.Solution, error) {
	job, err := h.submit(m, path)
	if err != nil {
		return nil, err
	}
	return h.fetch(m, job.ID, true)
}

// fetch waits for the job that solves m, and returns its solution.
func (h *hostedRun) fetch(m *format.Model, id string, own bool) (sol *network.Solution, err error) {
	err = h.onCluster(func(r *remote) error {
		if err := await(r, id, own); err != nil {
			return err
		}
		content, w := io.Pipe()
		defer content.Close()
		go func() { w.CloseWithError(r.Result(r.ctx(), id, w, client.ResultOptions{NonzeroOnly: m.Store != nil})) }()
		stored, err := format.ReadSolution(content, "the result of job "+id)
		if err != nil {
			return err
		}
		if err := stored.Align(&m.Nodes); err != nil {
			return errors.Join(fmt.Errorf("the result of job %s does not fit the model", id), err)
		}
		sol = stored.Solution
		return nil
	})
	return sol, err
}
