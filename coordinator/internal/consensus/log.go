package consensus

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
)

// repeatAfter is how long one of raft's warnings stays at the debug level once it has been logged. Raft repeats
// itself many times a second while a member is away.
const repeatAfter = 30 * time.Second

// raftLogger passes raft's warnings on to log, and the rest as debug messages.
func raftLogger(log *slog.Logger) hclog.Logger {
	logger := hclog.NewInterceptLogger(&hclog.LoggerOptions{Output: io.Discard, Level: hclog.Off})
	logger.RegisterSink(&sink{log: log.With("part", "raft"), warned: map[string]time.Time{}})
	return logger
}

type sink struct {
	log    *slog.Logger
	mu     sync.Mutex
	warned map[string]time.Time
}

func (s *sink) Accept(_ string, from hclog.Level, message string, args ...any) {
	level := slog.LevelDebug
	if from >= hclog.Warn && !routine(message) && s.fresh(message) {
		level = slog.LevelWarn
	}
	if from == hclog.Trace || !s.log.Enabled(context.Background(), level) {
		return
	}
	texts := make([]any, len(args))
	for i, arg := range args {
		texts[i] = fmt.Sprint(arg)
	}
	s.log.Log(context.Background(), level, message, texts...)
}

// routine reports whether raft says this in the ordinary course of a member's joining or leaving.
func routine(message string) bool {
	switch message {
	case "appendEntries rejected, sending older logs", "failed to get previous log", "failed to decode incoming command",
		"failed to accept connection", "no known peers, aborting election", "not part of stable configuration, aborting election":
		return true
	}
	return false
}

func (s *sink) fresh(message string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Since(s.warned[message]) < repeatAfter {
		return false
	}
	s.warned[message] = time.Now()
	return true
}
