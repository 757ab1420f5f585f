package protocol

// Message is one message. One of its pointers is set, or none if it is of a kind from a later release.
type Message struct {
	// Job is what the message is about. RollCall and Hello have none.
	Job Job `msgpack:"job,omitempty"`

	// From a coordinator.
	RollCall *RollCall `msgpack:"roll_call,omitempty"`
	Offer    *Offer    `msgpack:"offer,omitempty"`
	Lease    *Lease    `msgpack:"lease,omitempty"`
	Segment  *Segment  `msgpack:"segment,omitempty"`
	Prices   *Prices   `msgpack:"prices,omitempty"`
	Trim     *Trim     `msgpack:"trim,omitempty"`
	Release  *Release  `msgpack:"release,omitempty"`

	// From a worker.
	Hello      *Hello      `msgpack:"hello,omitempty"`
	Holding    *Holding    `msgpack:"holding,omitempty"`
	Fetch      *Fetch      `msgpack:"fetch,omitempty"`
	Candidates *Candidates `msgpack:"candidates,omitempty"`
}

// Job names one attempt at a job. A worker that serves an attempt ignores the earlier ones.
type Job struct {
	ID      string `msgpack:"id"`
	Attempt int64  `msgpack:"attempt"`
}

// RollCall asks every worker for a Hello at once.
type RollCall struct{}

// Hello is a worker's heartbeat.
type Hello struct {
	Host    string `msgpack:"host"`
	Threads int64  `msgpack:"threads"`
	Jobs    int64  `msgpack:"jobs"`
	// Arcs counts those in its cache.
	Arcs int64 `msgpack:"arcs"`
	// Memory is its budget in bytes.
	Memory     int64 `msgpack:"memory"`
	MemoryUsed int64 `msgpack:"memory_used"`
	// Speed is in arcs a second, or 0 before it has been measured.
	Speed float64 `msgpack:"speed"`
	// Routes says that it prices the routes between points, and Trims that it heeds a Trim.
	Routes bool `msgpack:"routes,omitempty"`
	Trims  bool `msgpack:"trims,omitempty"`
	// Leaving is set on its last.
	Leaving bool `msgpack:"leaving,omitempty"`
}

// Offer tells a worker of a job. The worker answers with Holding.
type Offer struct {
	Nodes   int64   `msgpack:"nodes"`
	Catalog Catalog `msgpack:"catalog"`
	// Points stands in for the Catalog if the arcs are routes. A segment is then the routes from some of the sources.
	// A worker that is leased any fetches all the coordinates, in blocks, and then has every segment ready.
	Points *Points `msgpack:"points,omitempty"`
}

// Points describes the routes between points, but for the coordinates.
type Points struct {
	Metric      string  `msgpack:"metric"`
	Loss        float64 `msgpack:"loss"`
	MaxDistance float64 `msgpack:"max_distance"`
	Dimensions  int64   `msgpack:"dimensions"`
	Sources     Indices `msgpack:"sources,omitempty"`
	Sinks       Indices `msgpack:"sinks,omitempty"`
	// Width is the bytes of a coordinate: 8 or, if float32 holds them all exactly, 4.
	Width int64 `msgpack:"width"`
	// Hash is the SHA-256 of the blocks together.
	Hash []byte `msgpack:"hash"`
}

// Lease names the segments that a worker is to fetch and keep. It replaces the last, and is repeated while the
// job runs. The worker answers with Holding.
type Lease struct {
	Segments Indices `msgpack:"segments,omitempty"`
}

// Holding says what a worker has of a job.
type Holding struct {
	// Unknown asks for the Offer again.
	Unknown bool `msgpack:"unknown,omitempty"`
	// Ready lists the job's segments that are in the cache, leased or not.
	Ready Indices `msgpack:"ready,omitempty"`
	// Room is how many arcs of this job the worker can hold in all.
	Room int64 `msgpack:"room"`
	// Building says that it has all the coordinates, and is laying them out.
	Building bool `msgpack:"building,omitempty"`
}

// Fetch asks for leased segments, or for blocks of coordinates.
type Fetch struct {
	Segments Indices `msgpack:"segments,omitempty"`
}

// Segment is a segment as the .gfn file stores it, or a block of coordinates.
type Segment struct {
	Index int64  `msgpack:"index"`
	Data  []byte `msgpack:"data"`
}

// Prices publishes duals. A worker drops the sweep that it is on, and prices these.
type Prices struct {
	Epoch int64 `msgpack:"epoch"`
	// Base is the epoch from which this one is a delta, or 0.
	Base int64 `msgpack:"base"`
	// Duals has one entry for each node in Changed or, when Base is 0, for every node.
	Changed Indices `msgpack:"changed,omitempty"`
	Duals   Floats  `msgpack:"duals,omitempty"`
	// Toggled lists the arcs that have reached or left their upper bounds since Base.
	Toggled Indices `msgpack:"toggled,omitempty"`
	// An arc is eligible when its reduced cost, with the cost multiplied by Weight, is below Limit.
	Weight float64 `msgpack:"weight"`
	Limit  float64 `msgpack:"limit"`
	// Margin is how far above Limit a route may be, and still be a candidate.
	Margin float64 `msgpack:"margin,omitempty"`
	// Check asks for the arcs that a proof with these duals must be checked on, in place of candidates.
	Check bool `msgpack:"check,omitempty"`
	// PerTail and PerHead are how many candidates are wanted out of and into each node.
	PerTail int64 `msgpack:"per_tail"`
	PerHead int64 `msgpack:"per_head"`
	// Segments are the ones to price.
	Segments Indices `msgpack:"segments,omitempty"`
}

// Trim says that the coordinator has taken over the end of a sweep, so that the worker need start no more than the
// first Keep of its segments.
type Trim struct {
	Epoch int64 `msgpack:"epoch"`
	Keep  int64 `msgpack:"keep"`
}

// Candidates is the result of a sweep.
type Candidates struct {
	Epoch int64         `msgpack:"epoch"`
	List  CandidateList `msgpack:"list,omitempty"`
	// Doubtful answers a Check.
	Doubtful Indices `msgpack:"doubtful,omitempty"`
	// Skipped is how many segments at the end were left out because of a Trim.
	Skipped int64 `msgpack:"skipped,omitempty"`
	// Resync says that nothing was priced, because the worker lacks the base epoch.
	Resync bool `msgpack:"resync,omitempty"`
	// Missing says that nothing was priced, because the worker lacks the job, a segment or the memory, or that
	// a check has found over MaxDoubtful arcs.
	Missing bool `msgpack:"missing,omitempty"`
}

// Release ends a worker's part in a job. The segments stay in its cache.
type Release struct{}
