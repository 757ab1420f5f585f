// Package faults has only tests and benchmarks. They run coordinators and workers as real processes, and kill, pause
// and cut them off.
package faults
