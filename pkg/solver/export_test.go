package solver

// OnRetry has a solve report each proof that failed its check.
func (o *Options) OnRetry(report func(error)) { o.onRetry = report }

// SubstituteAtOnce has a solve look for a surrogate after its first step.
func (o *Options) SubstituteAtOnce() { o.substituteAtOnce = true }
