package study

import (
	"bufio"
	"crypto/sha256"
	"fmt"

	"github.com/gainflow/gainflow/internal/study/wire"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// Fingerprint tells one study from another. What goes into it is part of the journal's format.
type Fingerprint [sha256.Size]byte

// Fingerprint covers the plan, the model, the options that change an outcome, and whatever else the caller's outputs
// depend on. If the model's arcs are not in memory, that must include something that stands for them.
func (p *Plan) Fingerprint(net *network.Network, opts solver.Options, other string) Fingerprint {
	hash := sha256.New()
	out := bufio.NewWriter(hash)
	fmt.Fprintf(out, "%x %t %x %t %t %x %d %q\n", p.digest, net.Maximize, net.Offset, opts.Relax, opts.Repeatable, opts.Tolerance,
		opts.TimeLimit.Nanoseconds(), other)
	for v := range network.Node(net.NumNodes()) {
		b := wire.AppendText(out.AvailableBuffer(), net.NodeName(v))
		_, _ = out.Write(wire.AppendFloat(wire.AppendFloat(b, net.SupplyLower[v]), net.SupplyUpper[v])) // a hash never fails
	}
	for j := range net.Cost {
		a := net.Arc(j)
		b := wire.AppendText(wire.AppendInt(wire.AppendInt(out.AvailableBuffer(), int(a.Tail)+1), int(a.Head)+1), a.Name)
		for _, x := range [...]float64{a.Cost, a.Lower, a.Upper, a.Gain, a.Take} {
			b = wire.AppendFloat(b, x)
		}
		_, _ = out.Write(b)
	}
	_ = out.Flush()
	return Fingerprint(hash.Sum(nil))
}
