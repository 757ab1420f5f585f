package solver

// OnRetry has a solve report each proof that failed its check.
func (o *Options) OnRetry(report func(error)) { o.onRetry = report }
