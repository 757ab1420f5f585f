package coordinator_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
)

// namedNodes returns a table in which every arc has two nodes of its own.
func namedNodes(arcs int) []byte {
	table := []byte("from,to,cost,capacity\n")
	for i := range arcs {
		table = fmt.Appendf(table, "source number %d,sink number %d,1,1\n", i, i)
	}
	return table
}

func TestNoUploadOrViewTakesACoordinatorPastItsMemory(t *testing.T) {
	testenv.Long(t)
	limited := filepath.Join(t.TempDir(), "limited")
	script := fmt.Sprintf("#!/bin/sh\nulimit -d %d\nGOMEMLIMIT=128MiB exec %q \"$@\"\n", 256<<10, testenv.Binary(t))
	must(t, os.WriteFile(limited, []byte(script), 0o700))
	// The requests take turns at the memory, which is slow on a busy machine.
	c, err := client.New(client.Config{Servers: []string{testenv.Coordinator(t, limited).Address}, Patience: 4 * time.Minute})
	must(t, err)
	defer c.Close()
	ctx := t.Context()

	var bomb bytes.Buffer
	zipper := gzip.NewWriter(&bomb)
	_, _ = zipper.Write(namedNodes(900_000))
	must(t, zipper.Close())
	fitting, err := c.Submit(ctx, workload.Source("fits.csv", namedNodes(40_000)), client.SubmitOptions{})
	must(t, err)
	if job, err := c.Wait(ctx, fitting.ID, nil); err != nil || job.Status != network.Optimal {
		t.Fatalf("the job is %+v: %v", job, err)
	}

	var users errgroup.Group
	for name, content := range map[string][]byte{
		"named.csv": namedNodes(900_000), "bomb.csv.gz": bomb.Bytes(), "wide.min": []byte("p min 4000000 0\n"),
	} {
		users.Go(func() error {
			_, err := c.Submit(ctx, workload.Source(name, content), client.SubmitOptions{})
			if refusal, ok := errors.AsType[*client.Error](err); !ok || !strings.Contains(refusal.Message, "(see --m") {
				return fmt.Errorf("%s gives %w", name, err)
			}
			return nil
		})
	}
	for _, kind := range slices.Repeat([]string{"csv", "json", "html", "xlsx"}, 3) {
		users.Go(func() error { return c.Result(ctx, fitting.ID, io.Discard, client.ResultOptions{Format: kind}) })
	}
	must(t, users.Wait())
	small := workload.Small(t, 1)
	small.Check(t, c, small.Submit(t, c))
}
