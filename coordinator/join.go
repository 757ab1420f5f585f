package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	joinPause     = 200 * time.Millisecond
	askTimeout    = 3 * time.Second
	complainEvery = 10 * time.Second
	// registerPause is how often a member checks that the cluster still counts it in.
	registerPause = 500 * time.Millisecond
)

var errRemoved = errors.New("this coordinator was removed from its cluster: to join again, give --rejoin or empty its data directory")

// enrol gives an empty data directory its cluster. It waits for as long as it takes.
func (c *coordinator) enrol(ctx context.Context) error {
	if c.disk.Cluster != "" {
		return nil
	}
	if len(c.Join) == 0 {
		return c.disk.Found()
	}
	for complained := time.Now().Add(askTimeout - complainEvery); ; {
		answers, failures := c.askAround(ctx, c.Join)
		if i := slices.IndexFunc(answers, func(d *client.Discovery) bool { return len(d.Peers) > 0 }); i >= 0 {
			return c.disk.Join(answers[i].Cluster, peersIn(answers[i]))
		}
		var asked []string
		for _, answer := range answers {
			asked = append(asked, answer.Node)
		}
		c.asked.Store(&asked)
		// None founds a second cluster while a member of the first could be among those who are silent.
		if c.Bootstrap && len(failures) == 0 && founds(c.disk.Node, answers) {
			return c.disk.Found()
		}
		for _, err := range failures {
			if !errors.Is(err, client.ErrUnavailable) && !errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
				return fmt.Errorf("joining: %w", err)
			}
		}
		if time.Since(complained) > complainEvery {
			c.Log.Warn("waiting for a cluster to join", "join", c.Join, "error", errors.Join(failures...))
			complained = time.Now()
		}
		if !pace.Sleep(ctx, joinPause) {
			return ctx.Err()
		}
	}
}

// founds reports whether it falls to this node to found the cluster, given the answers of all in its list. Those in the
// list see the same ids, so just one finds its own the lowest. A node that is not in the list leaves it to them, unless
// each has it in its own: otherwise they do not know of it, and choose among themselves.
func founds(self string, answers []*client.Discovery) bool {
	outranks := func(d *client.Discovery) bool { return d.Cluster != "" || d.Node < self }
	isSelf := func(d *client.Discovery) bool { return d.Node == self }
	overlooks := func(d *client.Discovery) bool { return !slices.Contains(d.Asked, self) }
	return !slices.ContainsFunc(answers, outranks) && (slices.ContainsFunc(answers, isSelf) || !slices.ContainsFunc(answers, overlooks))
}

func peersIn(answer *client.Discovery) (peers []peer.Address) {
	for _, address := range answer.Peers {
		peers = append(peers, peer.Address(address))
	}
	return peers
}

// lookAgain asks who the members are now. After a long absence, each one that this coordinator knew may have been
// replaced, and raft's port answers only those who call it by its present id.
func (c *coordinator) lookAgain(ctx context.Context) {
	addresses := slices.Clone(c.Join)
	for _, m := range consensus.Get(c.node, (*state.State).Members) {
		addresses = append(addresses, m.HTTP)
	}
	slices.Sort(addresses)
	answers, _ := c.askAround(ctx, slices.Compact(addresses))
	var peers []peer.Address
	for _, answer := range answers {
		if answer.Cluster == c.disk.Cluster {
			peers = append(peers, peersIn(answer)...)
		}
	}
	c.node.Introduce(peers)
}

// askAround asks the coordinator at each HTTP address, once.
func (c *coordinator) askAround(ctx context.Context, addresses []string) (answers []*client.Discovery, failures []error) {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	var mu sync.Mutex
	var asking sync.WaitGroup
	for _, address := range addresses {
		asking.Go(func() {
			answer, err := c.ask(ctx, address)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				failures = append(failures, err)
			} else {
				answers = append(answers, answer)
			}
		})
	}
	asking.Wait()
	return answers, failures
}

func (c *coordinator) ask(ctx context.Context, address string) (*client.Discovery, error) {
	other, err := client.New(client.Config{Servers: []string{address}, Credentials: c.Credentials, Patience: time.Nanosecond})
	if err != nil {
		return nil, err
	}
	defer other.Close()
	return other.Discover(ctx)
}

// registered reports whether the state has this boot as a member.
func (c *coordinator) registered(s *state.State) bool {
	m, _ := s.Member(c.self.ID)
	return m.Boot == c.self.Boot
}

// stayRegistered returns nil when ctx ends, or why the cluster will not have it. Registering again changes nothing, and is how a
// coordinator that no leader talks to any more learns why.
func (c *coordinator) stayRegistered(ctx context.Context) error {
	for complained := time.Now(); ctx.Err() == nil; pace.Sleep(ctx, registerPause) {
		var known bool
		c.node.View(func(s *state.State) { known = c.registered(s) })
		if known && c.node.Leader() != "" {
			continue
		}
		try, cancel := context.WithTimeout(ctx, askTimeout)
		_, err := c.node.Propose(try, state.Command{Register: &c.self})
		cancel()
		if refusal, refused := errors.AsType[*state.Refusal](err); refused && refusal.Reason == state.Conflict {
			return errRemoved
		} else if refused {
			return refusal
		}
		if err != nil && c.node.Leader() == "" {
			c.lookAgain(ctx)
		}
		if err != nil && ctx.Err() == nil && time.Since(complained) > complainEvery {
			c.Log.Warn("waiting for a quorum", "error", err)
			complained = time.Now()
		}
	}
	return nil
}
