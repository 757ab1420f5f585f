package coordinator

import (
	"context"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/coordinator/internal/api"
	"github.com/gainflow/gainflow/coordinator/internal/dispatch"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/runner"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/system/budget"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	// Reading uploads and results may take what the jobs leave of their memory, and a sixth as much again: by default
	// an eighth of the machine's, which leaves an eighth for the state and the connections.
	sparePart  = 6
	leastSpare = 32 << 20
	// The records of jobs may take this part of the machine's memory. They would otherwise bring down every coordinator at once.
	recordPart = 4
)

// workerLink is the coordinator's way to the workers.
type workerLink struct {
	conn    *nats.Conn
	service *pricing.Service
}

// memoryBudget returns what jobs and reading may take together.
func (c *Config) memoryBudget() *budget.Budget {
	return budget.New(c.Memory + max(c.Memory/sparePart, leastSpare))
}

// prepareWork makes the parts that see to jobs, once there is a node.
func (c *coordinator) prepareWork(network *peer.Network) api.Work {
	c.runner = runner.New(runner.Config{
		Self: c.process(), Cluster: c.disk.Cluster, Node: c.node, Files: c.files, Memory: c.memory, Metrics: c.metrics, Log: c.Log,
		Threads: c.Threads, CheckpointEvery: c.CheckpointEvery,
	}, network)
	c.dispatcher = dispatch.New(c.disk.Cluster, c.node, c.runner.Order, c.Log)
	return api.Work{
		Runner: c.runner, Dispatcher: c.dispatcher, RecordMemory: machine.Memory() / recordPart,
		Inspector: attempt.Inspector{Memory: c.memory, Isolation: attempt.Isolation{Command: c.Isolate}},
	}
}

// startWork runs this coordinator's attempts, and serves the workers at a NATS URL.
func (c *coordinator) startWork(url string) error {
	conn, err := link.Connect(url, c.creds.ClientTLS(), c.Log)
	if err != nil {
		return err
	}
	c.onStop(conn.Close)
	// With credentials, only the embedded server is known to keep workers that merely price off the trusted subjects.
	sharesCheck := c.NATS == "" || c.Credentials == ""
	service, err := pricing.New(conn, pricing.Config{Dir: c.store.Scratch(), Log: c.Log, SharesCheck: sharesCheck})
	if err != nil {
		return err
	}
	c.onStop(func() { service.Close() })
	c.link.Store(&workerLink{conn, service})
	solvers := attempt.Solvers{Pricing: service, Isolation: attempt.Isolation{
		Command: c.Isolate, NATS: url, Credentials: c.Credentials, SharesCheck: sharesCheck,
	}}
	c.background(func(life context.Context) { c.runner.Run(life, solvers) })
	c.background(func(life context.Context) { c.fail(c.dispatcher.Run(life, conn)) })
	return nil
}

// workers returns the live workers, with what the state has leased to those that solve.
func (c *coordinator) workers() (workers []client.Worker, connected bool) {
	way := c.link.Load()
	if way == nil {
		return nil, false
	}
	workers = way.service.Workers()
	c.node.View(func(s *state.State) {
		for i := range workers {
			w := &workers[i]
			if solving, enlisted := s.Worker(w.ID); enlisted {
				jobs, memory := s.Load(state.WorkerOwner(w.ID))
				w.Slots, w.Running = solving.Slots, jobs
				w.MemoryBytes, w.MemoryUsedBytes = w.MemoryBytes+solving.Memory, w.MemoryUsedBytes+memory
			}
		}
	})
	return workers, way.conn.IsConnected()
}
