package basis

// Wrong lists the columns whose reduced costs have the wrong sign, by more than floor. It also returns how many nodes
// they touch, counting only columns that share no node: each of those is likely to take a pivot or more.
func (d *Dual) Wrong(floor float64) (columns []int32, touched int) {
	b := d.b
	b.AimFree()
	d.eachEligible(b.Dual, floor, func(found []int32) { columns = append(columns, found...) })
	if len(columns) == 0 {
		return nil, 0
	}
	taken := make([]bool, len(b.Dual))
	for _, j := range columns {
		if tail, head := b.Tail[j], b.Head[j]; !taken[tail] && !taken[head] {
			taken[tail], taken[head], taken[b.ground] = true, true, false
			if touched++; head != b.ground && head != tail {
				touched++
			}
		}
	}
	return columns, touched
}

// Shift changes the costs of these columns, which are not basic, so that their reduced costs are 0. End undoes it.
func (d *Dual) Shift(columns []int32) {
	b := d.b
	if len(columns) == 0 {
		return
	}
	d.costs, d.shifted = b.Cost, append(d.shifted[:0], b.Cost...)
	b.Cost = d.shifted
	for _, j := range columns {
		b.Cost[j] -= float64(b.Sign[j]) * b.Slope(int(j), b.Dual, 1)
	}
}

// End restores the costs. Flows and duals are out of date until Refresh.
func (d *Dual) End() {
	if d.costs != nil {
		d.b.Cost, d.costs = d.costs, nil
	}
}
