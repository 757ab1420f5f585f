package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/gainflow/gainflow/cmd/gainflow/internal/pipe"
	"github.com/gainflow/gainflow/internal/view/web"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// mostArcsSent is how many arcs that stayed on disk are still all sent to Python, in about a gigabyte.
const mostArcsSent = 20_000_000

var errRestated = errors.New("this model cannot be changed, since it is a network only without its fixed or defined variables: " +
	"gainflow convert writes that network, which can")

// pipeCall is one request from Python.
type pipeCall struct {
	*hostedRun
	session *pipeSession
	req     *pipe.Request
	reply   *pipe.Reply
	remarks strings.Builder
	// fault is whose an error is at this stage, unless it says so itself.
	fault pipe.Fault

	model *format.Model
}

// file returns the path of a file that holds the model. For one in arrays it returns "", and loads the model.
func (c *pipeCall) file() (path string, err error) {
	switch c.req.Kind {
	case pipe.Path:
		return c.req.Path, nil
	case pipe.Content, pipe.Frames:
		return c.create(c.req.Title, c.req.WriteFile)
	case pipe.Job:
		c.fault = pipe.OfCluster
		err = c.onCluster(func(r *remote) error {
			job, err := r.Job(r.ctx(), c.req.Job)
			if err == nil {
				c.format = job.Problem.Format
				path, err = c.create("job-"+job.Problem.File, func(w io.Writer) error { return r.Problem(r.ctx(), job.ID, w) })
			}
			return err
		})
		return path, err
	}
	return "", c.loadModel()
}

func (c *pipeCall) loadModel() (err error) {
	switch c.req.Kind {
	case pipe.Content, pipe.Frames:
		var content bytes.Buffer
		if err = c.req.WriteFile(&content); err == nil {
			c.model, err = format.Read(c.cmd.Context(), &content, c.req.Title, c.readOptions())
		}
	case pipe.Path, pipe.Job:
		var path string
		if path, err = c.file(); err == nil && c.req.Op == pipe.Open {
			c.model, err = c.read(c.cmd, path)
		} else if err == nil {
			c.model, err = c.load(c.cmd, path)
		}
	default:
		c.req.Maximize = (c.req.Maximize || c.maximize) && !c.minimize
		c.model, err = c.req.Model()
	}
	if err == nil {
		c.reply.Warnings, c.reply.Notes = slices.Clip(c.model.Warnings), c.model.Notes
	}
	return err
}

// blame tells a model that makes no sense from a solve that failed. The solver validates, so that it is done once.
func (c *pipeCall) blame(net *network.Network) {
	if _, err := net.Prepared(); err == nil {
		c.fault = pipe.OfSolver
	}
}

func (c *pipeCall) solveOnce() (err error) {
	start, path := time.Now(), ""
	if c.remote {
		path, err = c.file()
	}
	if err == nil && c.model == nil {
		err = c.loadModel()
	}
	if err != nil {
		return err
	}
	read := time.Since(start).Seconds()
	sol, err := c.solve(c.model, path)
	if err != nil {
		c.blame(c.model.Network)
		return err
	}
	sol.Stats.ReadSeconds += read
	return c.setSolution(sol)
}

func (c *pipeCall) setSolution(sol *network.Solution) error {
	switch c.req.Kind {
	case pipe.Network:
		c.reply.SetSolution(c.model.Network, sol)
		return nil
	case pipe.Matrix:
		return c.reply.SetSparseSolution(c.model, sol)
	case pipe.Program:
		return c.reply.SetProgramSolution(c.model, sol)
	}
	if c.model.Store == nil || c.model.Routes() != nil || c.model.CountArcs() > mostArcsSent {
		return c.reply.SetModel(c.model, sol)
	}
	held := *c.model.Network
	held.Store = nil
	err := c.model.Store.Each(c.cmd.Context(), 1, func(_ int, run *network.Arcs) error {
		for j := range run.NumArcs() {
			arc := run.Arc(j)
			arc.Name = strings.Clone(arc.Name) // a run is valid only during the call
			held.AddArc(arc)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return c.reply.SetModel(&format.Model{Network: &held}, sol)
}

func (c *pipeCall) openModel() (err error) {
	if c.remote || c.output.writesAny() {
		return usageError{errors.New("an open model is solved on this machine, and has no output: write its results instead")}
	}
	if err := c.loadModel(); err != nil {
		return err
	}
	if c.model.Store != nil {
		return errors.New("an open model needs arcs, and points have none")
	}
	if c.model.IsRestated() {
		return errRestated
	}
	if c.session.open, err = solver.Open(c.model.Network, c.options); err != nil || c.req.Kind == pipe.Network {
		return err
	}
	return c.reply.SetModel(c.model, nil)
}

func (c *pipeCall) resolve(ctx context.Context) error {
	m := c.session.open
	if m == nil {
		return errors.New("no model is open")
	}
	if err := c.req.Apply(m); err != nil {
		return err
	}
	sol, err := m.Solve(ctx)
	if err != nil {
		c.blame(m.Network())
		return err
	}
	c.reply.SetSolution(m.Network(), sol)
	return nil
}

// checkStillSolves checks the proof again, since Python shares its model with the caller, who may have changed it.
func (c *pipeCall) checkStillSolves(sol *network.Solution) error {
	prepared, err := c.model.Prepared()
	if err == nil && sol.Status != network.Limit {
		err = verify.SolutionContext(c.cmd.Context(), prepared, sol)
		if err != nil && sol.Forgiven > 0 { // the solve had a tolerance: twice what it forgave leaves room for rounding
			err = verify.Within(c.cmd.Context(), prepared, sol, 2*sol.Forgiven)
		}
	}
	if err != nil {
		c.fault = pipe.OfModel
		return fmt.Errorf("the model has changed since it was solved: %w", err)
	}
	c.model.Network = prepared
	return nil
}

func (c *pipeCall) writeSolution() error {
	if err := c.loadModel(); err != nil {
		return err
	}
	c.reply.Warnings, c.reply.Notes = nil, nil
	sol, err := c.req.Answer(c.model)
	if err == nil {
		err = c.checkStillSolves(sol)
	}
	if err != nil {
		return err
	}
	if c.output.writesAny() {
		return c.output.write(c.cmd, c.model, sol)
	}
	var page bytes.Buffer
	err = web.Report{Title: c.req.Title, NonzeroOnly: c.output.nonzero}.Write(c.cmd.Context(), &page, c.model, sol)
	pipe.Put(&c.reply.Arrays, "output", page.Bytes())
	return err
}
