package cli

import (
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/gainflow/gainflow/cmd/gainflow/internal/pipe"
)

func (c *pipeCall) submitJob() error {
	if c.output.writesAny() {
		return usageError{errors.New("a job that is only queued has no output: write its result instead")}
	}
	path, err := c.file()
	if err != nil {
		return err
	}
	job, err := c.submit(c.model, path)
	if err != nil {
		return err
	}
	if path != "" {
		c.reply.Warnings, c.reply.Notes = job.Problem.Warnings, job.Problem.Notes
	}
	line, err := json.Marshal(job)
	pipe.Put(&c.reply.Arrays, "output", line)
	return err
}

func (c *pipeCall) fetchResult() error {
	if err := c.loadModel(); err != nil {
		return err
	}
	c.fault, c.reply.Warnings = pipe.OfCluster, nil // they were given on submitting
	sol, err := c.fetch(c.model, c.req.Job, false)
	if err != nil {
		return err
	}
	if c.req.Kind != pipe.Job {
		if err := c.checkStillSolves(sol); err != nil {
			return err
		}
	}
	return c.setSolution(sol)
}

// clusterCommand replies with what a command printed. One that reports a failed job has not failed itself.
func (c *pipeCall) clusterCommand() error {
	c.fault = pipe.OfCluster
	args, ids := c.req.Args, []string{}
	if c.req.Job != "" {
		ids = []string{"--", c.req.Job}
	}
	out, err := runCommand(c.cmd.Context(), rootCommand(), io.Discard, slices.Concat(args, c.arguments(isClusterFlag), ids)...)
	if len(out) == 0 || (err != nil && !errors.Is(err, exitFailure)) {
		return err
	}
	pipe.Put(&c.reply.Arrays, "output", out)
	return nil
}
