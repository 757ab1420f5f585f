package metrics

import (
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// The metrics here have the names and meanings that Prometheus's client gives them, so that the usual dashboards work.

func writeRuntime(p page) {
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	threads, _ := runtime.ThreadCreateProfile(nil)
	labelled(p, "gauge", "info", "The version of Go.", "version", map[string]int{runtime.Version(): 1})
	p.gauge("goroutines", "Goroutines that exist.", float64(runtime.NumGoroutine()))
	p.gauge("threads", "Threads that were made.", float64(threads))
	p.gauge("sched_gomaxprocs_threads", "Threads that may run Go code at once.", float64(runtime.GOMAXPROCS(0)))
	p.family("summary", "gc_duration_seconds", "Pauses for collecting garbage.")
	p.sample("gc_duration_seconds_sum", time.Duration(m.PauseTotalNs).Seconds())
	p.sample("gc_duration_seconds_count", float64(m.NumGC))
	p.counter("memstats_alloc_bytes_total", "Bytes that were ever allocated on the heap.", float64(m.TotalAlloc))
	p.counter("memstats_mallocs_total", "Objects that were ever allocated on the heap.", float64(m.Mallocs))
	p.counter("memstats_frees_total", "Objects that were freed.", float64(m.Frees))
	p.gauge("memstats_alloc_bytes", "Bytes of objects on the heap.", float64(m.Alloc))
	p.gauge("memstats_heap_alloc_bytes", "The same.", float64(m.HeapAlloc))
	p.gauge("memstats_heap_inuse_bytes", "Bytes of the heap's spans that are in use.", float64(m.HeapInuse))
	p.gauge("memstats_heap_idle_bytes", "Bytes of those that are not.", float64(m.HeapIdle))
	p.gauge("memstats_heap_released_bytes", "Bytes of the heap that were given back.", float64(m.HeapReleased))
	p.gauge("memstats_heap_sys_bytes", "Bytes that the heap has had from the system.", float64(m.HeapSys))
	p.gauge("memstats_heap_objects", "Objects on the heap.", float64(m.HeapObjects))
	p.gauge("memstats_stack_inuse_bytes", "Bytes of stacks.", float64(m.StackInuse))
	p.gauge("memstats_sys_bytes", "Bytes that the runtime has had from the system.", float64(m.Sys))
	p.gauge("memstats_next_gc_bytes", "The size of the heap at which the next collection is due.", float64(m.NextGC))
	p.gauge("memstats_last_gc_time_seconds", "When the last collection ended.", float64(m.LastGC)/1e9)
}

// writeProcess leaves out what it cannot read from /proc, as on any system but Linux.
func writeProcess(p page, started time.Time) {
	p.gauge("start_time_seconds", "When the coordinator started.", float64(started.Unix()))
	// These count from the field after the command's name, which may hold spaces.
	const userTicks, systemTicks, virtualBytes, residentPages, ticksPerSecond = 11, 12, 20, 21, 100
	if stat := numbersAfter("/proc/self/stat", ")"); len(stat) > residentPages {
		p.counter("cpu_seconds_total", "User and system time.", (stat[userTicks]+stat[systemTicks])/ticksPerSecond)
		p.gauge("virtual_memory_bytes", "The size of the address space.", stat[virtualBytes])
		p.gauge("resident_memory_bytes", "The memory that is resident.", stat[residentPages]*float64(os.Getpagesize()))
	}
	if open, err := os.ReadDir("/proc/self/fd"); err == nil {
		p.gauge("open_fds", "Open file descriptors.", float64(len(open)))
	}
	if limits := numbersAfter("/proc/self/limits", "Max open files"); len(limits) > 0 {
		p.gauge("max_fds", "The limit on those.", limits[0])
	}
}

// numbersAfter returns the fields of a file after the last mark in it, with 0 for each that is no number.
func numbersAfter(path, mark string) (numbers []float64) {
	text, _ := os.ReadFile(path) // without it there is no mark
	at := strings.LastIndex(string(text), mark)
	if at < 0 {
		return nil
	}
	for field := range strings.FieldsSeq(string(text[at+len(mark):])) {
		x, _ := strconv.ParseFloat(field, 64)
		numbers = append(numbers, x)
	}
	return numbers
}
