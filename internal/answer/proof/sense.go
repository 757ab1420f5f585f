package proof

// Maximizes reports whether the objective is maximised, so that it is a positive reduced cost that spoils an optimum.
func (c *Checker) Maximizes() bool { return c.model.Maximize }
