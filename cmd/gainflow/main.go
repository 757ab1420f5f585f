// Command gainflow solves generalized network flow problems, on one machine or on a cluster.
package main

import (
	"os"

	"github.com/gainflow/gainflow/cmd/gainflow/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
