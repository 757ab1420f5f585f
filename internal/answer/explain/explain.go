// Package explain turns the proof that a network has no optimum into a few nodes, a few arcs and a sentence.
package explain

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// mostListed is how many things a sentence names before it counts the rest.
const mostListed = 5

// A number that was computed gets few digits, and one from the user's data all that it is likely to have.
const (
	shortDigits = 7
	fullDigits  = 14
)

// Solution explains an infeasible or unbounded solution whose proof has been checked. It returns nil for any other.
func Solution(net *network.Network, sol *network.Solution) *network.Explanation {
	switch sol.Status {
	case network.Infeasible:
		return smallConflict(net, sol.Farkas).explanation()
	case network.Unbounded:
		return newRay(net, sol).explanation()
	}
	return nil
}

// list names things as "a, b and c", or "a, b, c, d, e and 7 more".
func list[T any](things []T, name func(T) string) string {
	var names []string
	for i, thing := range things {
		if rest := len(things) - i; i == mostListed && rest > 1 {
			names = append(names, fmt.Sprintf("%d more", rest))
			break
		}
		names = append(names, name(thing))
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// number rounds x to so many digits, and avoids an exponent where that is readable.
func number(x float64, digits int) string {
	if digits >= fullDigits && tolerance.IsWhole(x) {
		return strconv.FormatInt(int64(x), 10)
	}
	text := strconv.FormatFloat(x, 'g', digits, 64)
	if rounded, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(x) >= 1e-6 && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return text
}

// printable quotes a name that would be invisible, or would steer a terminal.
func printable(name string) string {
	if name == "" || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(name)
	}
	return name
}

func nodeName(net *network.Network, v network.Node) string {
	if v == network.Outside {
		return "outside"
	}
	return printable(net.NodeName(v))
}

// arcName gives the arc's ends, then its name or else its place in the file, then the remarks.
func arcName(net *network.Network, j int, remarks ...string) string {
	arc, label := net.Arc(j), "#"+strconv.Itoa(j+1)
	if arc.Name != "" {
		label = printable(arc.Name)
	}
	label = strings.Join(append([]string{label}, remarks...), ", ")
	return fmt.Sprintf("arc %s→%s (%s)", nodeName(net, arc.Tail), nodeName(net, arc.Head), label)
}
