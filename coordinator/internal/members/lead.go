package members

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
)

// MaxVoters is the most members that vote. Those who join later only run jobs, until a vote falls free.
const MaxVoters = 5

const (
	// dutyPause lets a run of changes share one look at the members.
	dutyPause   = 25 * time.Millisecond
	dutyTimeout = 3 * time.Second
	expiryPause = 2 * time.Second
	// maxExpired keeps the log entry small.
	maxExpired = 2000
)

// Leader does the leader's duties whenever this node leads.
type Leader struct {
	*Watcher
	Retention state.Retention
	Log       *slog.Logger
}

// Run returns when ctx ends. A duty that fails is simply done again, by this leader or the next.
func (l Leader) Run(ctx context.Context) {
	var expiry sync.WaitGroup
	defer expiry.Wait()
	expiry.Go(func() { pace.Repeat(ctx, expiryPause, func(ctx context.Context) { l.do(ctx, l.expire) }) })
	for ctx.Err() == nil {
		changed := l.node.View(func(*state.State) {})
		l.do(ctx, l.judge, l.upgrade, l.configure)
		select { // waking up is most of what an idle leader costs, so this has no timer of its own
		case <-l.news:
		case <-changed:
			pace.Sleep(ctx, dutyPause)
		case <-ctx.Done():
		}
	}
}

func (l Leader) do(ctx context.Context, duties ...func(context.Context) error) {
	for _, duty := range duties {
		if !l.node.Leads() {
			return
		}
		ctx, cancel := context.WithTimeout(ctx, dutyTimeout)
		if err := duty(ctx); err != nil {
			l.Log.Debug("a leader's duty is put off", "error", err)
		}
		cancel()
	}
}

func (l Leader) judge(ctx context.Context) error {
	for _, m := range consensus.Get(l.node, (*state.State).Members) {
		if condition := l.Condition(m); condition != m.Condition {
			verdict := &state.Judge{Process: state.Process{ID: m.ID, Boot: m.Boot}, Condition: condition}
			if err := l.node.ProposeAsLeader(ctx, state.Command{Judge: verdict}); err != nil {
				return err
			}
			l.Log.Warn("a coordinator's health has changed", "member", m.ID, "address", m.HTTP, "health", condition)
		}
	}
	return nil
}

func (l Leader) upgrade(ctx context.Context) error {
	upgrade := l.DueUpgrade()
	if upgrade == nil {
		return nil
	}
	err := l.node.ProposeAsLeader(ctx, state.Command{Cluster: &state.ClusterChange{Upgrade: upgrade}})
	if err == nil {
		l.Log.Info("every coordinator knows the latest format, which is now in use", "format", upgrade.Version)
	}
	return err
}

// DueUpgrade returns the command that raises the cluster's version, if that is behind and every member has said that it
// knows this release's. One that is down may be of any release.
func (w *Watcher) DueUpgrade() *state.Upgrade {
	if consensus.Get(w.node, (*state.State).Version) >= state.Version {
		return nil
	}
	upgrade := &state.Upgrade{Version: state.Version}
	for _, m := range consensus.Get(w.node, (*state.State).Members) {
		if r := w.Last(m.ID); r.Boot != m.Boot || r.Version < state.Version || w.Condition(m) == client.Down {
			return nil
		}
		upgrade.Members = append(upgrade.Members, state.Process{ID: m.ID, Boot: m.Boot})
	}
	if len(upgrade.Members) == 0 {
		return nil
	}
	return upgrade
}

func (l Leader) expire(ctx context.Context) error {
	ids := consensus.Get(l.node, func(s *state.State) []string { return s.Expired(time.Now(), l.Retention, maxExpired) })
	if len(ids) == 0 {
		return nil
	}
	l.Log.Info("deleting jobs that are past the retention", "jobs", len(ids))
	return l.node.ProposeAsLeader(ctx, state.Command{Expire: ids})
}

// configure takes raft's configuration one step towards the members in the state.
func (l Leader) configure(ctx context.Context) error {
	if l.nextStep(ctx) == nil {
		return nil
	}
	if err := l.node.Sync(ctx); err != nil { // a new leader's state may be behind its configuration
		return err
	}
	if step := l.nextStep(ctx); step != nil {
		return step()
	}
	return nil
}

func (l Leader) nextStep(ctx context.Context) func() error {
	servers := l.node.Servers()
	for _, s := range servers {
		if id := s.Address.ID(); consensus.Get(l.node, func(s *state.State) bool { return s.Removed(id) }) {
			return func() error { return l.drop(ctx, id) }
		}
	}
	for _, m := range consensus.Get(l.node, (*state.State).Members) {
		i := slices.IndexFunc(servers, func(s consensus.Server) bool { return s.Address.ID() == m.ID })
		want := consensus.Server{Address: Address(m), Voter: i >= 0 && (servers[i].Voter || l.earnsVote(m))}
		if i < 0 || servers[i] != want {
			return func() error {
				l.Log.Info("configuring raft", "member", m.ID, "address", m.Raft, "voter", want.Voter)
				return l.node.Configure(ctx, want)
			}
		}
	}
	return nil
}

func (l Leader) earnsVote(m state.Member) bool {
	report := l.Report(m.ID)
	return !m.NonVoter && report.Boot == m.Boot && report.Mirrored && l.Condition(m) == client.Up && len(l.node.Voters()) < MaxVoters
}

func (l Leader) drop(ctx context.Context, id string) error {
	if id == l.network.Self().ID() {
		return l.StepDown(ctx)
	}
	l.Log.Info("taking a coordinator out of raft", "member", id)
	return l.node.Drop(ctx, id)
}

// StepDown hands the lead to a sound voter, if this node has it and there is one.
func (w *Watcher) StepDown(ctx context.Context) error {
	var err error
	for _, m := range consensus.Get(w.node, (*state.State).Members) {
		if w.node.Leads() && m.ID != w.network.Self().ID() && !m.Stopping && w.node.Votes(m.ID) && w.Condition(m) == client.Up {
			err = w.node.HandOver(ctx, Address(m))
		}
	}
	return err
}

// CanLose returns a refusal if the voters that are left without this member could not form a quorum.
func (w *Watcher) CanLose(id string) error {
	if !w.node.Votes(id) {
		return nil
	}
	var left, sound int
	for _, m := range consensus.Get(w.node, (*state.State).Members) {
		if m.ID != id && w.node.Votes(m.ID) {
			if left++; w.Condition(m) != client.Down {
				sound++
			}
		}
	}
	if sound > left/2 {
		return nil
	}
	return &state.Refusal{
		Reason:  state.Conflict,
		Message: fmt.Sprintf("removing %s would lose the quorum: %d of the %d other voters are up", id, sound, left),
	}
}
