package presolve
func (r *Reduction) Dbg() []int { return []int{len(r.origin), len(r.columns), len(r.hubs), int(r.limit)} }
