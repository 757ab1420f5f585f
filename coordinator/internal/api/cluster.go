package api

import (
	"cmp"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/coordinator/internal/backup"
	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/metrics"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/pkg/client"
)

// addresses returns one address of each member that has one, this coordinator's first.
func (s *Server) addresses(of func(state.Member) string) []string {
	addresses := []string{}
	for _, m := range consensus.Get(s.Node, (*state.State).Members) {
		if address := of(m); address != "" && m.ID == s.config.Node {
			addresses = slices.Insert(addresses, 0, address)
		} else if address != "" {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

func (s *Server) member(id string) (m state.Member, found bool) {
	s.Node.View(func(st *state.State) { m, found = st.Member(id) })
	return m, found
}

func (s *Server) discovery(_ http.ResponseWriter, r *http.Request) (any, error) {
	found, role := client.Discovery{Node: s.config.Node, Coordinators: []string{}}, s.role(r)
	if !s.attached.Load() {
		if found.Cluster = s.config.Cluster(); role == credentials.Coordinator {
			found.Asked = s.config.Asked()
		}
		return found, nil
	}
	found.Cluster, found.Coordinators = s.Cluster, s.addresses(func(m state.Member) string { return m.HTTP })
	if role == credentials.Client {
		return found, nil
	}
	if found.NATS = s.addresses(func(m state.Member) string { return m.NATS }); s.config.ExternalNATS != "" {
		found.NATS = strings.Split(s.config.ExternalNATS, ",")
	}
	if role == credentials.Coordinator {
		found.Peers = s.addresses(func(m state.Member) string { return members.Address(m).String() })
	}
	return found, nil
}

// cluster is this coordinator's own view. It needs no quorum, since it is most wanted when there is none.
func (s *Server) cluster() client.Cluster {
	workers, _ := s.Workers()
	c := client.Cluster{ID: s.Cluster, Coordinators: []client.Coordinator{}, Workers: append([]client.Worker{}, workers...)}
	leader := s.Node.Leader().ID()
	for _, m := range consensus.Get(s.Node, (*state.State).Members) {
		if s.Watcher.Silent(m.ID) {
			m.Condition = client.Down
		}
		report := s.Watcher.Last(m.ID)
		shown := client.Coordinator{
			ID: m.ID, Address: m.HTTP, Leader: m.ID == leader, Voter: s.Node.Votes(m.ID), Health: m.Health(),
			Slots: m.Slots, MemoryBytes: m.Memory, DiskFreeBytes: report.DiskFree,
			MissingFiles: report.Missing, CredentialsExpire: report.CredentialsExpire,
		}
		if report.Boot == m.Boot {
			shown.Format = max(report.Version, 1)
		}
		if m.Condition != client.Down {
			c.LostFiles = max(c.LostFiles, report.Lost)
		}
		s.Node.View(func(st *state.State) { shown.Running, shown.MemoryUsedBytes = st.Load(m.ID) })
		if c.Coordinators = append(c.Coordinators, shown); shown.Leader {
			c.Leader = m.HTTP
		}
	}
	slices.SortFunc(c.Coordinators, func(a, b client.Coordinator) int { return strings.Compare(a.Address, b.Address) })
	s.Node.View(func(st *state.State) { c.Jobs, c.Format = st.Counts(), st.Version() })
	return c
}

// metrics answers without a quorum too, since that is when they are needed.
func (s *Server) metrics(w http.ResponseWriter, _ *http.Request) (any, error) {
	var reading metrics.Reading
	if s.attached.Load() {
		reading = s.measure()
	}
	reading.CredentialsExpire = s.config.Credentials.Expires()
	s.config.Metrics.Serve(w, &reading)
	return nil, nil
}

func (s *Server) measure() metrics.Reading {
	r := metrics.Reading{
		Cluster: s.cluster(), Term: s.Node.Term(), Applied: s.Node.Applied(), Leads: s.Node.Leads(),
		FreeBytes: s.Files.Free(), CorruptFiles: s.Files.Corrupt(), MissingFiles: s.Files.Lack().Missing,
	}
	_, r.NATSConnected = s.Workers()
	s.Node.View(func(st *state.State) {
		r.Running, r.Submitted, r.Failovers, r.StoredBytes = st.Running(), st.Submitted(), st.Failovers(), st.StoredBytes()
	})
	return r
}

// administer commits a command about the member that the request names by id or HTTP address, and returns the cluster.
func (s *Server) administer(r *http.Request, command func(id string) (state.Command, error)) (any, error) {
	if err := s.sync(r.Context()); err != nil {
		return nil, err
	}
	id := cleanName(r.PathValue("id"))
	for _, m := range consensus.Get(s.Node, (*state.State).Members) {
		if m.HTTP == id {
			id = m.ID
		}
	}
	c, err := command(id)
	if err == nil {
		_, err = s.propose(r, c)
	}
	if err != nil {
		return nil, err
	}
	_ = s.sync(r.Context()) // the command has taken effect, even if this view is behind
	return s.cluster(), nil
}

func (s *Server) drain(_ http.ResponseWriter, r *http.Request) (any, error) {
	return s.administer(r, func(id string) (state.Command, error) { return state.Command{Drain: id}, nil })
}

func (s *Server) resume(_ http.ResponseWriter, r *http.Request) (any, error) {
	return s.administer(r, func(id string) (state.Command, error) { return state.Command{Resume: id}, nil })
}

func (s *Server) remove(_ http.ResponseWriter, r *http.Request) (any, error) {
	return s.administer(r, func(id string) (state.Command, error) {
		removal := &state.Removal{ID: id}
		for _, m := range consensus.Get(s.Node, (*state.State).Members) {
			removal.Members = append(removal.Members, m.ID)
		}
		if err := s.Watcher.CanLose(id); err != nil {
			return state.Command{}, err
		}
		command := state.Command{Remove: id}
		if consensus.Get(s.Node, (*state.State).Version) > 1 {
			command = state.Command{Cluster: &state.ClusterChange{Remove: removal}}
		}
		return command, cmp.Or(s.Files.CanLose(r.Context(), id), s.Watcher.CanLose(id)) // the files may take a while
	})
}

func (s *Server) backup(w http.ResponseWriter, r *http.Request) (any, error) {
	if err := s.sync(r.Context()); err != nil {
		return nil, err
	}
	return nil, s.download(w, "gainflow-backup.tar", "application/x-tar", func(out io.Writer) error {
		return backup.Write(r.Context(), out, s.Node, s.Files)
	})
}
