package client

// Cluster is one coordinator's view of its cluster.
type Cluster struct {
	ID string `json:"id"`
	// Leader is the leader's HTTP address. It is empty during an election, and without a quorum.
	Leader       string        `json:"leader"`
	Coordinators []Coordinator `json:"coordinators"`
	Workers      []Worker      `json:"workers"`
	Jobs         JobCounts     `json:"jobs"`
}

// JobCounts counts the jobs in each state.
type JobCounts struct {
	Queued    int `json:"queued"`
	Running   int `json:"running"`
	Done      int `json:"done"`
	Failed    int `json:"failed"`
	Cancelled int `json:"cancelled"`
}

// Health says whether a coordinator is given jobs.
type Health string

// Only a coordinator that is Up is given jobs.
const (
	Up       Health = "up"
	Down     Health = "down"
	Draining Health = "draining"
	DiskFull Health = "disk_full"
)

// Coordinator is one member of a cluster.
type Coordinator struct {
	ID string `json:"id"`
	// Address is its HTTP address.
	Address string `json:"address"`
	Leader  bool   `json:"leader"`
	Voter   bool   `json:"voter"`
	Health  Health `json:"health"`
	Slots   int    `json:"slots"`
	// Running counts its jobs, and MemoryUsedBytes is what is set aside for them.
	Running         int   `json:"running"`
	MemoryBytes     int64 `json:"memory_bytes"`
	MemoryUsedBytes int64 `json:"memory_used_bytes"`
	DiskFreeBytes   int64 `json:"disk_free_bytes"`
}

// Worker is a live worker.
type Worker struct {
	ID      string `json:"id"`
	Host    string `json:"host"`
	Threads int    `json:"threads"`
	// Jobs counts the jobs that it prices for, and Arcs the arcs that it holds.
	Jobs            int   `json:"jobs"`
	Arcs            int64 `json:"arcs"`
	MemoryBytes     int64 `json:"memory_bytes"`
	MemoryUsedBytes int64 `json:"memory_used_bytes"`
	// ArcsPerSecond is its measured speed, or 0 before it has priced anything.
	ArcsPerSecond float64 `json:"arcs_per_second"`
}

// Discovery is what any coordinator tells those who know only its HTTP address.
type Discovery struct {
	// Cluster is the cluster's id. It is empty while the coordinator has yet to found or join one.
	Cluster string `json:"cluster"`
	// Node is the id of the coordinator that answered.
	Node string `json:"node"`
	// Coordinators are the HTTP addresses of the members.
	Coordinators []string `json:"coordinators"`
	// NATS are the URLs at which workers meet the coordinators. Clients are not told them.
	NATS []string `json:"nats,omitempty"`
	// Peers are the raft addresses of the members. Only coordinators are told them.
	Peers []string `json:"peers,omitempty"`
}
