package pricing

import (
	"cmp"
	"log/slog"
)

// Alone returns a Service with no workers, for jobs that ask for local pricing. It needs no Close.
func Alone(cfg Config) *Service {
	return &Service{dir: cfg.Dir, log: cmp.Or(cfg.Log, slog.New(slog.DiscardHandler))}
}
