package simplex

import (
	"os"
	"strconv"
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
	kList     = int(knob("LIST", 16))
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
