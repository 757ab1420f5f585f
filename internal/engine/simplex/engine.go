package simplex

import (
	"runtime"
	"slices"
)

// Engine says who prices and who pivots. The names are those of package solver.
type Engine string

// The engines.
const (
	Auto    Engine = "auto"
	Serial  Engine = "serial"
	TPGRNET Engine = "tpgrnet"
	PGRNET  Engine = "pgrnet"
	MPGRNET Engine = "mpgrnet"
)

// Config says how a solve is carried out. The zero value is the serial engine.
type Config struct {
	Engine  Engine
	Threads int
	// NodeScan gives the serial engine GENFLO's pricing.
	NodeScan bool
	// Timed makes Phases report times.
	Timed bool
	// Tolerance is the shortfall that counts as feasible, or 0 for the default.
	Tolerance float64
}

// mayShare reports whether a solve with so many columns has use for more than one thread.
func (c Config) mayShare(columns int) bool {
	if c.Engine == Auto {
		return min(c.Threads, runtime.GOMAXPROCS(0)) > 1 && columns >= parallelColumns
	}
	return c.Threads > 1 && (c.Engine == TPGRNET || c.Engine == PGRNET || c.Engine == MPGRNET)
}

// batch is how many pivots a thread makes between looks at the whole.
const batch = 512

// pivots makes a batch of pivots, at most limit on each thread, with the engine that suits.
func (s *Simplex) pivots(limit int) stop {
	engine := s.config.Engine
	if engine == Auto {
		engine = s.auto.pick(s)
	}
	if engine == "" {
		engine = Serial
	}
	if engine != MPGRNET && s.focus.pays(s) {
		return s.focus.round(s)
	}
	if !slices.Contains(s.used, engine) {
		s.used = append(s.used, engine)
	}
	if s.engine = engine; engine != Serial && s.team == nil {
		s.team = newTeam(max(1, s.config.Threads))
	}
	switch engine {
	case TPGRNET:
		if s.tpgrnet == nil {
			s.tpgrnet = newTpgrnet(s)
		}
		return s.tpgrnet.run(limit)
	case MPGRNET:
		if s.mpgrnet == nil {
			s.mpgrnet = newMpgrnet(s)
		}
		if s.mpgrnet.wanted() {
			return s.mpgrnet.run()
		}
		fallthrough
	case PGRNET:
		if s.pgrnet == nil {
			s.pgrnet = newPgrnet(s)
		}
		return s.pgrnet.run(limit)
	default:
		return s.serial(limit)
	}
}

// Engine returns the engine that ran last.
func (s *Simplex) Engine() Engine { return s.engine }

// Engines returns the engines that have run, in the order in which they first did.
func (s *Simplex) Engines() []Engine { return s.used }

// Close ends the solve's goroutines. After a long cold solve it also makes room for the answer.
func (s *Simplex) Close() {
	const long = 100 // effort per column
	if s.pace.cold && s.Effort() > long*int64(s.b.NumColumns()) {
		defer s.shed(runtime.GC)
	}
	if s.team != nil {
		s.team.dismiss()
		s.team, s.tpgrnet, s.pgrnet, s.mpgrnet, s.scan.priced = nil, nil, nil, nil, s.priced()
	}
}

// priced counts the columns that were priced.
func (s *Simplex) priced() int64 {
	total := s.scan.priced
	if s.nodeScan != nil {
		total += s.nodeScan.priced
	}
	if s.tpgrnet != nil {
		total += s.tpgrnet.priced()
	}
	if s.pgrnet != nil {
		total += s.pgrnet.priced()
	}
	return total
}
