package cli

import (
	"strconv"

	"github.com/gainflow/gainflow/pkg/network"
)

// exitCode is an error that ends the process with that code and no message: the command has said all there is.
type exitCode int

const (
	exitFailure    exitCode = 1
	exitUsage      exitCode = 2
	exitInfeasible exitCode = 3
	exitUnbounded  exitCode = 4
	exitLimit      exitCode = 5
)

func (c exitCode) Error() string { return "exit code " + strconv.Itoa(int(c)) }

// usageError is a mistake in the command line that only the running command can see.
type usageError struct{ error }

// exitFor returns the error with which a command ends after reporting status.
func exitFor(status network.Status) error {
	switch status {
	case network.Optimal:
		return nil
	case network.Infeasible:
		return exitInfeasible
	case network.Unbounded:
		return exitUnbounded
	case network.Limit:
		return exitLimit
	}
	return exitFailure
}
