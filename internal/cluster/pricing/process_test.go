//go:build unix

package pricing_test

import (
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/solver"
)

func TestLastWorkerProcessIsLost(t *testing.T) {
	binary := testenv.Binary(t)
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			r, net := newRig(t, 0, func(p *pricing.Patience) { p.Heartbeat = 3 * time.Second }), denseNetwork(t, 150)
			cmd := exec.Command(binary, "worker", "--name", "process", "--join", r.discovery())
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			defer func() {
				_, _ = cmd.Process.Kill(), cmd.Wait() // it may have ended already
			}()
			r.awaitWorker("process")
			job := r.job(net)
			midway(&job, func(*solver.Checkpoint) {
				if err := cmd.Process.Signal(signal); err != nil {
					t.Error(err)
				}
				if signal == syscall.SIGSTOP {
					_, _ = syscall.Wait4(cmd.Process.Pid, nil, syscall.WUNTRACED, nil) // returns once it has stopped
				} else if err := cmd.Wait(); signal == syscall.SIGTERM && err != nil {
					t.Errorf("the worker did not stop cleanly: %v", err)
				}
			})
			result := r.solve(net, job)
			if r.wantReason(result, "the coordinator did"); result.Solution.Stats.RemotePivots == 0 {
				t.Errorf("%+v", result.Report)
			}
		})
	}
}
