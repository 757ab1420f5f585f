package pricing

import "time"

// Patience is patience for the tests, which are outside the package because they start workers, and those import it.
type Patience struct{ Heartbeat, AnyWorker, Answer, Segment, BriefSweep, Credit time.Duration }

func (c Config) With(p Patience) Config {
	c.patience = patience{p.Heartbeat, p.AnyWorker, p.Answer, p.Segment, p.BriefSweep, p.Credit}
	return c
}
