// Package lease is what coordinators and the workers that solve say to each other over NATS.
//
// A worker sends a Beat to all coordinators, and the leader answers one that is out of date with a Roster: all of the
// worker's leases, as raft has them. So any message may be lost, late or repeated. Files, checkpoints and results go
// over HTTP, under the fence of a lease.
package lease

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/protocol"
)

// Version rises whenever an order gains a field or an option. A worker is given leases only by its own version.
const Version = 1

const (
	// BeatEvery is the longest pause between a worker's beats.
	BeatEvery = time.Second
	// Life is how long a worker may be silent before its leases go to others.
	Life = 4 * time.Second
	// MaxSlots keeps a roster within one message.
	MaxSlots = 256
)

const (
	up   = "gainflow.jobs.up."
	down = "gainflow.jobs.down."

	// Publish is the pattern of the only subjects on which a worker needs to publish for solving.
	Publish = up + "*"
	// Subscribe is that of those to which it needs to subscribe.
	Subscribe = down + "*"
)

// ToCluster returns the subject of all the coordinators of the cluster with this id.
func ToCluster(id string) string { return up + id }

// ToWorker returns the subject of the worker with this valid id.
func ToWorker(id string) string { return down + id }

// Beat says that a worker lives.
type Beat struct {
	Version int    `json:"version"`
	ID      string `json:"id"`
	Slots   int    `json:"slots"`
	Memory  int64  `json:"memory"`
	// Stopping asks for no more leases, and Gone says that the worker has none and is exiting.
	Stopping bool `json:"stopping,omitempty"`
	Gone     bool `json:"gone,omitempty"`
	// Digest is that of the roster that it follows.
	Digest   uint64            `json:"digest"`
	Attempts []attempt.Glimpse `json:"attempts,omitempty"`
}

// Roster is all that the cluster's state says of one worker.
type Roster struct {
	Version int    `json:"version"`
	Cluster string `json:"cluster"`
	// Index is that of the raft log. A roster with a lower one than the last is out of date.
	Index uint64 `json:"index"`
	// Coordinators are the HTTP addresses at which to fetch and commit. They come with any orders.
	Coordinators []string `json:"coordinators,omitempty"`
	// Digest stands for the fields below, and for the coordinators.
	Digest   uint64          `json:"digest"`
	Enlisted bool            `json:"enlisted"`
	Stopping bool            `json:"stopping,omitempty"`
	Orders   []attempt.Order `json:"orders,omitempty"`
}

// ErrVersion is wrapped by the error for a message of another version.
var ErrVersion = errors.New("the worker and the coordinators are of different releases")

// DecodeBeat reads a beat. With ErrVersion, it has a valid id.
func DecodeBeat(data []byte) (b Beat, err error) {
	switch err = json.Unmarshal(data, &b); {
	case err != nil:
		return b, err
	case !protocol.ValidID(b.ID):
		return b, errors.New("the beat has no valid id")
	case b.Version != Version:
		return b, fmt.Errorf("%w: its leases have version %d, not %d", ErrVersion, b.Version, Version)
	case b.Slots < 1 || b.Slots > MaxSlots || b.Memory < 1 || len(b.Attempts) > MaxSlots:
		return b, fmt.Errorf("a worker cannot have %d slots and %d bytes", b.Slots, b.Memory)
	}
	return b, nil
}

// DecodeRoster reads a roster. It refuses a field that it does not know, since that may be an option of a job.
func DecodeRoster(data []byte) (r Roster, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&r); r.Version != Version {
		return r, fmt.Errorf("%w: their leases have version %d, not %d", ErrVersion, r.Version, Version)
	}
	return r, err
}
