// Package protocol defines how coordinators and workers talk over NATS: the subjects, the msgpack messages and
// their encoding. docs/protocol.md describes the conversation.
package protocol

import "strings"

// Version changes only when an old node would misread a new one. New fields and kinds of message do not change
// it, since a node ignores those that it does not know.
const Version = 1

// Limits on what a node accepts.
const (
	// MaxMessage is the size of a message, before it is split into parts.
	MaxMessage = 48 << 20
	// MaxNodes is the most nodes of a network that workers price: its duals fit in one message.
	MaxNodes = 4 << 20
	// BlockBytes is how much of a job's coordinates a Segment holds, but for the last.
	BlockBytes = 512 << 10
	// MaxDoubtful is the most arcs that the answer to a check lists.
	MaxDoubtful = 1 << 20
	// MaxID is the length of a node's name.
	MaxID = 64
)

const (
	up   = "gainflow.pricing.up."
	down = "gainflow.pricing.down."
	// Only a worker that is trusted to solve may publish on these, so what arrives there is as good as a solve's word.
	vouched = "gainflow.pricing.vouched."

	everyone = "all"
)

// The subjects that reach every node of a kind.
const (
	AllCoordinators = up + everyone
	AllWorkers      = down + everyone
	// VouchedToAll is AllCoordinators for a worker that is trusted to solve.
	VouchedToAll = vouched + everyone
)

// ToCoordinator returns the subject of the coordinator with this valid id.
func ToCoordinator(id string) string { return up + id }

// VouchedTo is ToCoordinator for a worker that is trusted to solve.
func VouchedTo(id string) string { return vouched + id }

// VouchedPublish is the pattern of the subjects on which only a worker that is trusted to solve may publish.
const VouchedPublish = vouched + "*"

// ToWorker returns the subject of the worker with this valid id.
func ToWorker(id string) string { return down + id }

// WorkerPublish returns the patterns of the only subjects on which a worker needs to publish.
func WorkerPublish() []string { return []string{up + "*"} }

// WorkerSubscribe returns the patterns of the only subjects to which a worker needs to subscribe.
func WorkerSubscribe() []string { return []string{down + "*"} }

// ValidID reports whether id can name a node. It is one token of a subject, and never a wildcard.
func ValidID(id string) bool {
	return id != "" && id != everyone && len(id) <= MaxID && !strings.ContainsFunc(id, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && r != '-' && r != '_'
	})
}
