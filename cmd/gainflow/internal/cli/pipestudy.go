package cli

import (
	"errors"
	"io"
	"os"
	"slices"

	"github.com/gainflow/gainflow/cmd/gainflow/internal/pipe"
)

// runScenarios replies with the table of results as CSV. Each of the request's own tables is named after its flag.
func (c *pipeCall) runScenarios() error {
	path, err := c.file()
	if err != nil {
		return err
	}
	if c.model != nil && c.model.IsRestated() {
		return errRestated
	}
	args := c.req.Args
	for _, table := range c.req.Tables {
		if table.Name == "scenarios" || table.Name == "watch" {
			file, err := c.create(table.Name+".csv", func(w io.Writer) error { return table.WriteCSV(w, c.req.Arrays) })
			if err != nil {
				return err
			}
			args = append(args, "--"+table.Name+"="+file)
		}
	}
	results, err := c.create("results.csv", func(io.Writer) error { return nil })
	if err != nil {
		return err
	}
	outputs := append([]string{"--output=" + results}, c.outputs...)
	if c.remote {
		err = c.studyRemotely(path, args, outputs)
	} else {
		err = c.studyHere(path, slices.Concat(args, outputs))
	}
	if err != nil {
		return err
	}
	table, err := os.ReadFile(results)
	pipe.Put(&c.reply.Arrays, "output", table)
	return err
}

func (c *pipeCall) studyHere(path string, args []string) error {
	path, flags, err := c.asFile(c.model, path)
	if err == nil {
		_, err = runCommand(c.cmd.Context(), solveCommand(), &c.remarks, slices.Concat(flags, args, []string{"--", path})...)
	}
	if errors.Is(err, exitFailure) { // some scenarios failed, and the table tells of them
		return nil
	}
	return err
}

func (c *pipeCall) studyRemotely(path string, args, outputs []string) error {
	if c.study.solutions != "" || c.output.months != "" {
		args = append(args, "--keep-solutions")
	}
	job, err := c.submit(c.model, path, args...)
	if err != nil {
		return err
	}
	c.fault, c.reply.Warnings = pipe.OfCluster, job.Problem.Warnings
	if err := c.onCluster(func(r *remote) error { return await(r, job.ID, true) }); err != nil {
		return err
	}
	_, err = runCommand(c.cmd.Context(), resultCommand(), &c.remarks, slices.Concat(c.arguments(isClusterFlag), outputs, []string{job.ID})...)
	return err
}
