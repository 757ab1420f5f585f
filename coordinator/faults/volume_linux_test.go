package faults

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
)

// disk is an ext4 file system under a coordinator's data directory. Its image is in the memory of the test's own /run,
// and it is mounted only in the test's own namespace.
type disk struct {
	t           *testing.T
	image, path string
}

func makeDisk(t *testing.T, p *process) *disk {
	d := &disk{t, filepath.Join("/run", p.name+".img"), p.data}
	must(t, os.Mkdir(d.path, 0o700))
	d.format()
	t.Cleanup(func() { _ = syscall.Unmount(d.path, syscall.MNT_DETACH) }) // a test that fails may have left it unmounted
	return d
}

func (d *disk) format() {
	tool(d.t, "", "mkfs.ext4", "-q", "-F", "-m", "0", "-b", "4096", "-E", "lazy_journal_init=1", d.image, "768M")
	d.mount()
}

// mount leaves out what ext4 does of its own accord to save a program that forgets to sync.
func (d *disk) mount() {
	tool(d.t, "", "mount", "-o", "loop,noauto_da_alloc,noinit_itable,commit=300", d.image, d.path)
}

// unmount waits for the children of a killed coordinator to follow it.
func (d *disk) unmount() {
	workload.Eventually(d.t, "the disk is free", func() bool { return syscall.Unmount(d.path, 0) == nil })
}

func (d *disk) wipe() {
	d.unmount()
	must(d.t, os.Remove(d.image))
	d.format()
}

const unsyncedFile = "unsynced"

// cutPower stops the file system dead: what it has not written to the image by now is lost.
func (d *disk) cutPower() {
	const shutdown, withoutFlush = 0x8004587d, 2 // EXT4_IOC_SHUTDOWN, EXT4_GOING_FLAGS_NOLOGFLUSH
	root, err := os.Open(d.path)
	must(d.t, err)
	defer root.Close()
	must(d.t, os.WriteFile(filepath.Join(d.path, unsyncedFile), []byte("this must be lost"), 0o600))
	must(d.t, unix.IoctlSetPointerInt(int(root.Fd()), shutdown, withoutFlush))
}

func (d *disk) remount() {
	d.unmount()
	d.mount()
	if content, _ := os.ReadFile(filepath.Join(d.path, unsyncedFile)); string(content) == "this must be lost" {
		d.t.Fatal("the power cut has kept a write that was not synced")
	}
}

// fill takes all the free space until free is called. If greedy, it also takes whatever the coordinator gives up.
func (d *disk) fill(greedy bool) (free func()) {
	filler, err := os.Create(filepath.Join(d.path, "filler"))
	must(d.t, err)
	var size int64
	take := func(context.Context) {
		for step := int64(256 << 20); step >= 4096; {
			if unix.Fallocate(int(filler.Fd()), 0, size, step) == nil {
				size += step
			} else {
				step /= 4
			}
		}
	}
	ctx, cancel := context.WithCancel(d.t.Context())
	var taking sync.WaitGroup
	if take(ctx); greedy {
		taking.Go(func() { pace.Repeat(ctx, 50*time.Millisecond, take) })
	}
	return func() {
		cancel()
		taking.Wait()
		must(d.t, os.Remove(filler.Name()))
		must(d.t, filler.Close())
		d.sync() // ext4 hands out freed blocks only after its next commit
	}
}

func (d *disk) sync() {
	root, err := os.Open(d.path)
	must(d.t, err)
	defer root.Close()
	must(d.t, unix.Syncfs(int(root.Fd())))
}
