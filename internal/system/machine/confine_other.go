//go:build !linux

package machine

func limitData(int64) {}
