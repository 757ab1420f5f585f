package format_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// randomProgram has what modelling systems write: bounds as rows, ranges as two rows, fixed columns in many rows, free
// rows, and a variable that stands for the objective. Most are feasible, around a hidden point.
func randomProgram(r *rand.Rand) *format.Program {
	p := &format.Program{Maximize: r.IntN(2) == 0, Offset: 3}
	small := func() float64 { return float64(r.IntN(9) - 4) }
	around := func(x float64) (lower, upper float64) {
		lower, upper = x-float64(r.IntN(4)), x+float64(r.IntN(4))-float64(r.IntN(40)/39*5)
		return [...]float64{lower, lower, math.Inf(-1)}[r.IntN(3)], [...]float64{upper, upper, math.Inf(1)}[r.IntN(3)]
	}
	var rows []map[int]float64
	for range 2 + r.IntN(4) {
		rows = append(rows, map[int]float64{})
	}
	shared, point := len(rows), make([]float64, 3+r.IntN(6))
	for j := range point {
		point[j] = small()
		lower, upper := around(point[j])
		entries := 2
		if r.IntN(8) == 0 {
			lower, upper, entries = point[j], point[j], 4
		}
		p.Cost, p.Lower, p.Upper = append(p.Cost, small()), append(p.Lower, lower), append(p.Upper, upper)
		for range entries {
			rows[r.IntN(shared)][j] = small() / 2
		}
		for range r.IntN(3) {
			rows = append(rows, map[int]float64{j: small() + 0.5})
		}
	}
	addRow := func(row map[int]float64, lower, upper float64) {
		for j := range p.Cost {
			if row[j] != 0 {
				p.Row, p.Column, p.Value = append(p.Row, int32(len(p.RowLower))), append(p.Column, int32(j)), append(p.Value, row[j])
			}
		}
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	}
	for _, row := range rows {
		sum := 0.0
		for j, value := range row {
			sum += value * point[j]
		}
		if lower, upper := around(sum); r.IntN(4) == 0 {
			addRow(row, lower, math.Inf(1))
			addRow(row, math.Inf(-1), upper)
		} else {
			addRow(row, lower, upper)
		}
	}
	if r.IntN(4) == 0 {
		definition := map[int]float64{len(point): -2}
		for j := range point {
			definition[j], p.Cost[j] = p.Cost[j], 0
		}
		p.Cost, p.Lower, p.Upper = append(p.Cost, 3), append(p.Lower, math.Inf(-1)), append(p.Upper, math.Inf(1))
		addRow(definition, 1, 1)
	}
	return p
}

// leastProduct returns the least of y·x for x in a range, taking rounding for 0.
func leastProduct(y, lower, upper float64) float64 {
	switch {
	case y > 1e-9:
		return y * lower
	case y < -1e-9:
		return y * upper
	}
	return 0
}

// checkProof works on the program as it was given, and knows nothing of networks.
func checkProof(p *format.Program, sol *network.Solution, s *format.ProgramSolution) error {
	sense, y, rest := 1.0, s.Dual, append([]float64(nil), p.Cost...)
	if sol.Status == network.Infeasible {
		y, rest = s.Farkas, make([]float64, len(p.Cost))
	} else if p.Maximize {
		sense = -1
	}
	activity, bound, objective := make([]float64, len(y)), 0.0, 0.0
	for k, value := range p.Value {
		rest[p.Column[k]] -= value * y[p.Row[k]]
		if s.Value != nil {
			activity[p.Row[k]] += value * s.Value[p.Column[k]]
		}
	}
	for i := range y {
		bound += leastProduct(sense*y[i], p.RowLower[i], p.RowUpper[i])
		if s.Value != nil && (activity[i] < p.RowLower[i]-1e-9 || activity[i] > p.RowUpper[i]+1e-9) {
			return fmt.Errorf("row %d is broken", i)
		}
	}
	for j := range rest {
		bound += leastProduct(sense*rest[j], p.Lower[j], p.Upper[j])
	}
	for j, x := range s.Value {
		if objective += p.Cost[j] * x; x < p.Lower[j]-1e-9 || x > p.Upper[j]+1e-9 || !near(rest[j], s.ReducedCost[j]) {
			return fmt.Errorf("column %d is beyond its bounds, or its reduced cost is not %v", j, rest[j])
		}
	}
	if s.Value == nil && bound <= 0 || s.Value != nil && (!near(sense*bound, objective) || !near(objective+p.Offset, sol.Objective)) {
		return fmt.Errorf("the multipliers prove %v, and the values give %v", sense*bound, objective)
	}
	return nil
}

func hasEmptyRange(lower, upper []float64) bool {
	for i := range lower {
		if lower[i] > upper[i] {
			return true
		}
	}
	return false
}

func TestProgramsAreProvedInTheirOwnTerms(t *testing.T) {
	seen := map[network.Status]int{}
	for seed := range uint64(2000) {
		p := randomProgram(rand.New(rand.NewPCG(seed, 0)))
		m, err := p.Model()
		if err != nil {
			if !strings.Contains(err.Error(), "not a generalized network") {
				t.Fatalf("seed %d: %v", seed, err)
			}
			continue
		}
		sol := solve(t, m)
		s, err := m.ProgramSolution(sol)
		switch seen[sol.Status]++; {
		case err != nil:
		case hasEmptyRange(p.Lower, p.Upper) || hasEmptyRange(p.RowLower, p.RowUpper):
			if sol.Status != network.Infeasible {
				err = fmt.Errorf("an empty range is %s", sol.Status)
			}
		case sol.Status != network.Unbounded:
			err = checkProof(p, sol, s)
		}
		if err != nil {
			t.Fatalf("seed %d: %v\n%+v\n%+v", seed, err, p, s)
		}
	}
	if seen[network.Optimal] < 500 || seen[network.Infeasible] < 50 {
		t.Errorf("too few of the programs were solved: %v", seen)
	}
}

func TestProgramsAreExplainedByConstraintsAndVariables(t *testing.T) {
	for want, content := range map[string]string{
		"The constraint town (>= 100) cannot hold with canal <= 30 and well <= 1. The shortfall is 75.": sample(t, "nl/infeasible.nl"),
		"The constraints _scon[1] (>= 60), _scon[7] (<= 30) and _scon[6] (<= 3) cannot all hold. The shortfall is 27.": edited(t,
			"bounds-as-rows.nl", "0 10 50", "2 60", "1 1000000000000.0", "1 3", "1 18", "1 99"),
		"The objective improves for ever as well rises.": edited(t, "water.nl", "O0 0", "O0 1"),
	} {
		m := read(t, content)
		if got, err := m.ProgramSolution(solve(t, m)); err != nil || got.Explanation != want {
			t.Errorf("got  %+v, %v\nwant %s", got, err, want)
		}
	}
}

func TestProgramsThatMakeNoSense(t *testing.T) {
	one := []float64{1}
	for want, p := range map[string]format.Program{
		"columns differ": {Cost: one},
		"rows differ":    {RowLower: one},
		"entries differ": {Value: one},
		"no place":       {Row: []int32{0}, Column: []int32{0}, Value: one},
		"NaN":            {Cost: one, Lower: []float64{math.NaN()}, Upper: one},
		"no column":      {Integers: []int{0}},
	} {
		if _, err := p.Model(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
