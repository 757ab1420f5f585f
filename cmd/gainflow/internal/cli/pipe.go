package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/cmd/gainflow/internal/pipe"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	pipeBuffer = 64 << 10
	// largestRequest is past the largest network that fits in memory.
	largestRequest = 1 << 37
)

func pipeCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "pipe",
		Short:  "Serve the Python package on standard input and output",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			// The terminal's Ctrl-C is for Python to act on. On Windows it cannot until its read from the pipe has ended.
			if runtime.GOOS != "windows" {
				signal.Ignore(os.Interrupt)
			}
			return servePipe(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
}

// servePipe answers requests in turn. The end of its input stops the one in hand, so that it never outlives Python.
func servePipe(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s := pipeSession{gcPercent: debug.SetGCPercent(-1)} // a request has no garbage in it
	requests := make(chan *pipe.Request, 1)
	go func() {
		for buffered := bufio.NewReaderSize(in, pipeBuffer); ctx.Err() == nil; {
			if req, err := pipe.ReadRequest(buffered, largestRequest); err != nil {
				stop(err)
			} else {
				requests <- req
			}
		}
	}()
	for replies := bufio.NewWriterSize(out, pipeBuffer); ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case req := <-requests:
			if reply := s.answer(ctx, req); ctx.Err() == nil {
				if err := reply.Write(replies); err != nil {
					return err
				}
			}
		}
	}
	if err := context.Cause(ctx); !errors.Is(err, io.EOF) && !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

// pipeSession is what lasts from one request to the next.
type pipeSession struct {
	open *solver.Model
	// gcPercent is the collector's setting, which is off until the first request has been read.
	gcPercent int
}

// answer has removed its temporary files when it returns, since writing the reply to a closed pipe ends the process.
func (s *pipeSession) answer(ctx context.Context, req *pipe.Request) *pipe.Reply {
	call := &pipeCall{hostedRun: new(hostedRun), session: s, req: req, reply: new(pipe.Reply), fault: pipe.OfModel}
	err := call.do(ctx)
	if call.model != nil {
		_ = call.model.Close() // it was only read
	}
	if call.close(); err != nil {
		return call.failure(err)
	}
	for line := range strings.Lines(call.withoutDir(call.remarks.String())) {
		if warning, ok := strings.CutPrefix(strings.TrimSpace(line), "warning: "); ok {
			call.reply.Warnings = append(call.reply.Warnings, warning)
		}
	}
	return call.reply
}

func (c *pipeCall) withoutDir(message string) string {
	if c.dir == "" {
		return message
	}
	return strings.ReplaceAll(message, c.dir+string(os.PathSeparator), "")
}

func (c *pipeCall) failure(err error) *pipe.Reply {
	reply := &pipe.Reply{Error: c.withoutDir(err.Error()), Fault: c.fault}
	refusal, refused := errors.AsType[*client.Error](err)
	var errno syscall.Errno
	switch {
	case errors.As(err, new(usageError)):
		reply.Fault = pipe.OfOptions
	case errors.Is(err, client.ErrUnavailable), errors.As(err, new(jobError)),
		refused && refusal.StatusCode != http.StatusUnprocessableEntity:
		reply.Fault = pipe.OfCluster
	case errors.As(err, new(*fs.PathError)) && errors.As(err, &errno):
		reply.Fault, reply.Errno = pipe.OfFile, int(errno)
	}
	return reply
}

func (c *pipeCall) do(ctx context.Context) error {
	switch {
	case c.req.Version != pipe.Version:
		return fmt.Errorf("this binary speaks version %d of the protocol, and the package %d", pipe.Version, c.req.Version)
	case c.req.Op == pipe.Resolve:
		return c.resolve(ctx)
	}
	if debug.SetGCPercent(c.session.gcPercent); c.req.Op != pipe.Open { // which lives long, on a heap that may stay small
		tuneMemory()
	}
	hosted, err := newHostedRun(ctx, c.req.Options, &c.remarks)
	if err != nil {
		return err
	}
	c.hostedRun = hosted
	op, known := map[pipe.Op]func() error{
		pipe.Solve: c.solveOnce, pipe.Open: c.openModel, pipe.Write: c.writeSolution, pipe.Scenarios: c.runScenarios,
		pipe.Submit: c.submitJob, pipe.Result: c.fetchResult, pipe.Command: c.clusterCommand,
	}[c.req.Op]
	if !known {
		return fmt.Errorf("unknown request %q", c.req.Op)
	}
	if c.req.Op != pipe.Scenarios { // which the command itself prepares
		if err := c.prepare(c.cmd, c.req.Path); err != nil {
			return err
		}
	}
	c.output.title = c.req.Title
	if err := op(); err != nil || !c.req.Discover {
		return err
	}
	_ = c.onCluster(func(r *remote) error { // the call itself has succeeded
		found, err := r.Discover(r.ctx())
		if err == nil {
			c.reply.Coordinators = found.Coordinators
		}
		return err
	})
	return nil
}
