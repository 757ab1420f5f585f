package simplex

import (
	"fmt"
	"os"
	"strconv"
	"time"
)

func knob(name string, usual float64) float64 {
	if x, err := strconv.ParseFloat(os.Getenv("K_"+name), 64); err == nil {
		return x
	}
	return usual
}

var (
	kChunk    = int(knob("CHUNK", 128))
	kStride   = knob("STRIDE", 0.618)
	kBlock    = knob("BLOCK", 64)
	kBalance  = knob("BAL", 1)
	kList     = int(knob("LIST", 24))
	kStart    = knob("START", 0.05)
	kGrow     = knob("GROW", 1.15)
	kEps      = knob("EPS", 0.02)
	kPatience = knob("PAT", 16)
	kRenum    = knob("RENUM", 8)
	kOpen     = knob("OPEN", 0)
	kTop      = knob("TOP", 4)
	kLog      = knob("LOG", 0) > 0
	kPath     = knob("PATH", 4)
	kDense    = knob("DENSE", 1)
)

var (
	kPost  = int(knob("POST", 16))
	kEarly = int(knob("EARLY", 256))
	kBatch = int(knob("BATCH", 512))
	kClaim = int(knob("CLAIM", 32))
	t0     = time.Now()
)

func (s *Simplex) log(what string) {
	if kLog {
		w := s.pivot.Work
		c, l := s.b.QuasiTrees()
		fmt.Fprintf(os.Stderr, "%s %s n %d m %d phase %d pen %9.4g pivots %8d priced %10d path %10d duals %10d block %5d infeas %9.3g trees %d/%d t %.3f\n", what, s.engine, s.b.NumNodes(), s.b.NumColumns(), s.phase, s.penalty, w.Pivots, s.priced(), w.PathArcs, w.Duals, s.view.block, s.b.Infeasibility(), c, l, time.Since(t0).Seconds())
	}
}

var kWorth = int64(knob("WORTH", 5))
