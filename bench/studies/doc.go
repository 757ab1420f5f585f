// Package studies has the benchmarks of studies on a cluster. Each runs once, on Linux: use -benchtime 1x.
package studies
