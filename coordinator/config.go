package coordinator

import (
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// Config sets up a coordinator. Start from Defaults.
type Config struct {
	// Data is the directory that holds its state and files.
	Data string

	// Listen is the HTTP address. The other three default to the next three ports of the same host.
	Listen, NATSListen, RouteListen, RaftListen string
	// Advertise is the host name or IP address at which the others reach it. It defaults to the host of Listen or,
	// if that is a wildcard, to the machine's name.
	Advertise string
	// Credentials is the path of coordinator.pem. Without it, every address must be on loopback.
	Credentials string
	// NATS is the URL of an external NATS to use in place of the embedded one, or several with commas between.
	NATS string

	// Join has HTTP addresses of coordinators whose cluster it joins. Once it has one, they only help to find that.
	Join []string
	// Bootstrap lets the coordinators in Join found a cluster, once all of them answer and none has one.
	Bootstrap bool
	// NonVoter keeps it from being given a vote: it only runs jobs.
	NonVoter bool
	// Rejoin suits a supervisor that restarts whatever exits, and keeps the directory of what it scales down. Once
	// removed, the coordinator idles until it is stopped, and at its next start it joins as a new member.
	Rejoin bool

	// Slots is how many jobs it runs at once, and Threads are shared among them.
	Slots, Threads int
	// Memory is the bytes that its jobs may take together. 0 is three quarters of the machine's.
	Memory          int64
	CheckpointEvery time.Duration
	// Isolate is a command that calls ServeAttempt. Such a process has a limit on its memory, and takes only itself
	// down. It reads each upload but small text, and runs a large job or one under which a coordinator has died.
	// Without it all that is done in the coordinator's own process, where an upload's memory can only be guessed.
	Isolate []string

	// MaxUpload bounds a problem's bytes as sent, and MaxDecompressed as read. 0 for the latter is half of Memory.
	MaxUpload, MaxDecompressed int64
	// MaxQueued bounds the jobs that wait.
	MaxQueued int
	// Finished jobs are deleted, oldest first, past any of these. 0 is no bound. The leader's settings count.
	RetainFor   time.Duration
	RetainJobs  int
	RetainBytes int64

	// Log defaults to slog.Default.
	Log *slog.Logger
	// OnReady is called with the advertised HTTP address when the coordinator first becomes a full member.
	OnReady func(address string)
}

// Defaults returns the settings of a coordinator on loopback. Only Data is left to set.
func Defaults() Config {
	cores := runtime.GOMAXPROCS(0)
	return Config{
		Listen: client.DefaultServer, Slots: min(cores, maxSlots), Threads: cores, CheckpointEvery: 10 * time.Second,
		MaxUpload: 64 << 30, MaxQueued: 100_000, RetainFor: 7 * 24 * time.Hour, RetainJobs: 50_000, RetainBytes: 100 << 30,
	}
}

// maxSlots keeps a coordinator's report on its attempts within one call.
const maxSlots = 256

// Validate returns an error that names the first setting that makes no sense.
func (c *Config) Validate() error {
	switch {
	case c.Data == "":
		return errors.New("a coordinator needs a data directory: give --data DIR")
	case c.Bootstrap && len(c.Join) == 0:
		return errors.New("--bootstrap needs --join with the address of every founding coordinator")
	case c.NonVoter && (c.Bootstrap || len(c.Join) == 0):
		return errors.New("a non-voter cannot found a cluster: give it --join, and not --bootstrap")
	case c.Slots < 0 || c.Slots > maxSlots:
		return fmt.Errorf("%d slots: use 0 to %d", c.Slots, maxSlots)
	case c.Threads < 1 || c.MaxUpload < 1 || c.MaxQueued < 1 || c.CheckpointEvery <= 0:
		return errors.New("the threads, the checkpoint interval and the limits on uploads and the queue must be above 0")
	case c.Memory < 0 || c.MaxDecompressed < 0 || c.RetainFor < 0 || c.RetainJobs < 0 || c.RetainBytes < 0:
		return errors.New("no size, count or duration may be negative")
	}
	_, err := c.listenAddresses()
	return err
}
