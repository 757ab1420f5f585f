package faults

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
)

// faultKind's strike returns what ends the fault.
type faultKind struct {
	name   string
	target target
	// grave is set if it takes a member's data or vote for good, which three can bear only while they are whole.
	grave  bool
	strike func(w *world, victim *process) (heal func())
}

func faultKinds() []faultKind {
	return []faultKind{
		{"kill the leader", theLeader, false, (*world).kill},
		{"kill a follower", aFollower, false, (*world).kill},
		{"kill the pricing worker", thePricer, false, (*world).kill},
		{"kill a solving worker", aSolver, false, (*world).kill},
		{"pause the leader", theLeader, false, (*world).pause},
		{"pause a follower", aFollower, false, (*world).pause},
		{"pause the pricing worker", thePricer, false, (*world).pause},
		{"pause a solving worker", aSolver, false, (*world).pause},
		{"restart the leader", theLeader, false, (*world).restart},
		{"restart a solving worker", aSolver, false, (*world).restart},
		{"cut off the leader", theLeader, false, (*world).cutOff},
		{"cut off a follower", aFollower, false, (*world).cutOff},
		{"cut off the pricing worker", thePricer, false, (*world).cutOff},
		{"cut off a solving worker", aSolver, false, (*world).cutOff},
		{"cut one link of the leader", theLeader, false, (*world).cutLink},
		{"cut NATS from a coordinator", aCoordinator, false, (*world).cutNATS},
		{"cut the power of one", aCoordinator, false, func(w *world, p *process) func() { return w.cutPower(p) }},
		{"cut the power of all", all, true, func(w *world, _ *process) func() { return w.cutPower(w.coordinators...) }},
		{"fill a disk", aCoordinator, true, (*world).fillDisk},
		{"upload past the memory limit", aCoordinator, false, (*world).overload},
		{"damage files", aCoordinator, true, (*world).damageFiles},
		{"damage a snapshot", aCoordinator, true, (*world).damageSnapshot},
		{"damage the log", aCoordinator, true, (*world).damageLog},
		{"wipe a disk", aCoordinator, true, (*world).wipe},
		{"a fourth member joins and leaves", theGuest, true, (*world).visit},
		{"a member leaves and joins", aCoordinator, true, (*world).leave},
	}
}

func (w *world) kill(victim *process) func() {
	victim.kill()
	return victim.start
}

func (w *world) pause(victim *process) func() {
	victim.signal(syscall.SIGSTOP)
	return func() { victim.signal(syscall.SIGCONT) }
}

func (w *world) restart(victim *process) func() {
	victim.signal(syscall.SIGTERM)
	return func() {
		victim.awaitCleanExit()
		victim.start()
	}
}

// cut parts a host from others, both ways. The users can still reach it, and be misled by it.
func (w *world) cut(victim *process, others ...*process) func() {
	var far []*host
	for _, other := range others {
		far = append(far, w.hosts[other])
	}
	return w.hosts[victim].drop(fmt.Sprint("fault", w.struck), "ip saddr "+addressesOf(far), "ip daddr "+addressesOf(far))
}

func (w *world) cutOff(victim *process) func() {
	everyone := slices.Concat(w.coordinators, w.solvers, []*process{w.guest, w.pricer})
	return w.cut(victim, slices.DeleteFunc(everyone, func(p *process) bool { return p == victim })...)
}

func (w *world) cutLink(victim *process) func() {
	return w.cut(victim, w.others(victim)[w.random.IntN(2)])
}

func (w *world) cutNATS(victim *process) func() {
	return w.hosts[victim].drop(fmt.Sprint("fault", w.struck), "iif eth0 tcp dport { 7401, 7402 }", "iif eth0 tcp sport { 7401, 7402 }")
}

func (w *world) cutPower(victims ...*process) func() {
	for _, p := range victims {
		p.signal(syscall.SIGKILL)
	}
	for _, p := range victims {
		p.kill()
		w.disks[p].cutPower()
	}
	return func() {
		for _, p := range victims {
			w.disks[p].remount()
			p.start()
		}
	}
}

// fillDisk strikes a whole cluster only: a coordinator that has yet to make its directory can only say so, and exit.
func (w *world) fillDisk(victim *process) func() { return w.disks[victim].fill(w.random.IntN(2) == 0) }

// tooLarge is a small upload that takes far more memory to read than a coordinator has.
var tooLarge = sync.OnceValue(func() []byte {
	var packed bytes.Buffer
	table, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	text := []byte("from,to,cost,capacity\n")
	for i := range 1_000_000 {
		text = fmt.Appendf(text, "s%d,t%d,1,1\n", i, i)
	}
	_, _ = table.Write(text) // a buffer takes all
	table.Close()
	return packed.Bytes()
})

func (w *world) overload(victim *process) func() {
	w.uploads.Go(func() {
		c := w.dial(victim.address)
		defer c.Close()
		_, err := c.Submit(w.t.Context(), workload.Source("large.csv.gz", tooLarge()), client.SubmitOptions{})
		excused := w.t.Context().Err() != nil || refusedWith(err, http.StatusInsufficientStorage) || errors.Is(err, client.ErrUnavailable)
		if !refusedWith(err, http.StatusRequestEntityTooLarge) && !excused {
			w.t.Errorf("an upload past the memory limit gives %v", err)
		}
	})
	return func() {} // the answer may have to wait for another fault to end
}

func refusedWith(err error, status int) bool {
	refusal, ok := errors.AsType[*client.Error](err)
	return ok && refusal.StatusCode == status
}

// damage changes a byte of a file, or cuts it short. The file may have been swept away meanwhile.
func (w *world) damage(path string) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return
	}
	defer file.Close()
	info, err := file.Stat()
	must(w.t, err)
	at, b := w.random.Int64N(max(info.Size(), 1)), make([]byte, 1)
	if _, err := file.ReadAt(b, at); err != nil || w.random.IntN(3) == 0 {
		must(w.t, file.Truncate(at))
		return
	}
	_, err = file.WriteAt([]byte{b[0] ^ 1<<w.random.IntN(8)}, at)
	must(w.t, err)
}

// damageFiles keeps to a third of the files for each coordinator, and to those that every one has had time to get.
// Nobody may notice the damage for a day, and then a later fault must not take the last sound copy.
func (w *world) damageFiles(victim *process) func() {
	mine := []string{"[0-4]", "[5-9]", "[a-f]"}[slices.Index(w.coordinators, victim)]
	paths, err := filepath.Glob(filepath.Join(victim.data, "files", mine+"*"))
	must(w.t, err)
	for _, path := range paths {
		lacks := func(p *process) bool {
			_, err := os.Stat(filepath.Join(p.data, "files", filepath.Base(path)))
			return err != nil
		}
		if w.random.IntN(len(paths)) < 40 && !slices.ContainsFunc(w.coordinators, lacks) {
			w.damage(path)
		}
	}
	return func() {}
}

// damageSnapshot strikes the latest copy, or every one. A coordinator writes a snapshot as it stops.
func (w *world) damageSnapshot(victim *process) func() {
	victim.stop()
	paths, err := filepath.Glob(filepath.Join(victim.data, "raft", "snapshots", "*", []string{"state.bin", "meta.json"}[w.random.IntN(4)/3]))
	if must(w.t, err); len(paths) == 0 {
		w.t.Fatalf("%s has no snapshot", victim.name)
	}
	for _, path := range paths[w.random.IntN(len(paths)):] {
		w.damage(path)
	}
	return victim.start
}

// damageLog changes entries into others that are just as well formed.
func (w *world) damageLog(victim *process) func() {
	victim.kill()
	path := filepath.Join(victim.data, "raft", "log.db")
	content, err := os.ReadFile(path)
	must(w.t, err)
	must(w.t, os.WriteFile(path, bytes.ReplaceAll(content, []byte(`"attempt":1,`), []byte(`"attempt":2,`)), 0o600))
	return victim.start
}

func (w *world) wipe(victim *process) func() {
	victim.kill()
	w.disks[victim].wipe()
	return victim.start
}

// remove takes a member out, as soon as the cluster can do without it.
func (w *world) remove(p *process) {
	administrator := w.dialAs("coordinator")
	defer administrator.Close()
	workload.Eventually(w.t, p.name+" is removed", func() bool {
		_, err := administrator.Remove(w.t.Context(), p.address)
		if err != nil && !refusedWith(err, http.StatusConflict) && !refusedWith(err, http.StatusNotFound) {
			w.t.Fatal(err)
		}
		return !refusedWith(err, http.StatusConflict)
	})
}

// visit has the guest join, from the second time on with the directory of a member that was removed.
func (w *world) visit(guest *process) func() {
	guest.start()
	return func() {
		w.awaitReady(guest)
		w.remove(guest)
		w.dismiss(guest)
	}
}

func (w *world) leave(victim *process) func() {
	w.remove(victim)
	return func() {
		w.dismiss(victim)
		victim.start()
	}
}

// dismiss stops a coordinator once it knows that it was removed. Until then, the others may need it to agree on that.
func (w *world) dismiss(p *process) {
	workload.Eventually(w.t, p.name+" knows of its removal", func() bool { return strings.Contains(p.loggedSinceStart(), "waiting to be stopped") })
	p.stop()
}
