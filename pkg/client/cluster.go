package client

import "time"

// Cluster is one coordinator's view of its cluster.
type Cluster struct {
	ID string `json:"id"`
	// Leader is the leader's HTTP address. It is empty during an election, and without a quorum.
	Leader       string        `json:"leader"`
	Coordinators []Coordinator `json:"coordinators"`
	Workers      []Worker      `json:"workers"`
	Jobs         JobCounts     `json:"jobs"`
	// Format is the version of the state that the members share. It rises once every one of them knows a later one.
	Format int `json:"format,omitempty"`
	// LostFiles counts the files that jobs refer to, and of which no coordinator has a sound copy.
	LostFiles int `json:"lost_files"`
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
	// MissingFiles counts the files that it should have a copy of, and has failed to get.
	MissingFiles int `json:"missing_files"`
	// Format is the latest version of the state that its release knows, or 0 if it has not answered.
	Format int `json:"format,omitempty"`
	// CredentialsExpire is when its certificate does. It is the zero time without one.
	CredentialsExpire time.Time `json:"credentials_expire,omitzero"`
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
	// Slots is how many jobs, or shares of a study, it solves at once, and Running how many it has now.
	Slots   int `json:"slots"`
	Running int `json:"running"`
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
	// Asked are the ids of those who have answered it while it looks for a cluster. Only coordinators are told them.
	Asked []string `json:"asked,omitempty"`
}
