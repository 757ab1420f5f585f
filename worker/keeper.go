package worker

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/cluster/lease"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	// A call is given up when nothing has moved for stallTime, and for as long again as its file would take at
	// slowestDisk: a coordinator checks a file before it sends it, and copies one before it answers.
	stallTime   = 5 * time.Second
	slowestDisk = 10 << 20 // bytes a second
	// spareFiles are kept though no lease names them, since the next job or share often has the same problem.
	spareFiles    = 4
	maxErrorBytes = 4 << 10
)

// keeper is the attempt.Keeper of a worker: the coordinators' routes for the holders of leases.
type keeper struct {
	worker, cluster, dir, scheme string

	http    *http.Client
	fetches singleflight.Group

	mu      sync.Mutex
	servers []string
	// turn picks the server, and moves on with each failure.
	turn int
	// stored names the files in dir, the latest to be used last.
	stored []string
}

func newKeeper(worker, cluster, dir string, creds *credentials.Credentials) *keeper {
	transport := &http.Transport{TLSClientConfig: creds.ClientTLS(), MaxIdleConnsPerHost: lease.MaxSlots, IdleConnTimeout: 30 * time.Second}
	k := &keeper{worker: worker, cluster: cluster, dir: dir, scheme: "http", http: &http.Client{Transport: transport}}
	if k.turn = int(crc32.ChecksumIEEE([]byte(worker)) >> 16); creds != nil { // so workers spread over the coordinators
		k.scheme = "https"
	}
	return k
}

func (k *keeper) close() { k.http.CloseIdleConnections() }

// follow takes the coordinators' addresses from a roster, and removes files that it has no more use for.
func (k *keeper) follow(roster lease.Roster) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if len(roster.Coordinators) > 0 {
		k.servers = roster.Coordinators
	}
	excess := len(k.stored) - spareFiles
	k.stored = slices.DeleteFunc(k.stored, func(name string) bool {
		needed := slices.ContainsFunc(roster.Orders, func(o attempt.Order) bool {
			return o.Problem.SHA256 == name || o.WarmStart.SHA256 == name || o.Checkpoint.SHA256 == name
		})
		if excess--; needed || excess < 0 {
			return false
		}
		return os.Remove(filepath.Join(k.dir, name)) == nil
	})
}

// has reports whether a file is stored, and marks it as used.
func (k *keeper) has(name string) bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	i := slices.Index(k.stored, name)
	if i < 0 {
		return false
	}
	k.stored = slices.Delete(k.stored, i, i+1)
	_, err := os.Stat(filepath.Join(k.dir, name))
	if err == nil {
		k.stored = append(k.stored, name)
	}
	return err == nil
}

// Fetch implements attempt.Keeper.
func (k *keeper) Fetch(ctx context.Context, fence attempt.Fence, file attempt.File) (string, error) {
	if sum, err := hex.DecodeString(file.SHA256); err != nil || len(sum) != sha256.Size {
		return "", fmt.Errorf("%.80q is not the name of a file", file.SHA256)
	}
	path, own := filepath.Join(k.dir, file.SHA256), false
	_, err, _ := k.fetches.Do(file.SHA256, func() (any, error) {
		if own = true; k.has(file.SHA256) {
			return nil, nil
		}
		return nil, k.download(ctx, fence, file, path)
	})
	if err != nil && !own { // the fault may have been the other lease's
		return "", fmt.Errorf("%w: %s", attempt.ErrUnreachable, err.Error())
	}
	return path, err
}

func (k *keeper) download(ctx context.Context, fence attempt.Fence, file attempt.File, path string) error {
	out, err := os.Create(path)
	if err != nil {
		return err
	}
	sum := sha256.New()
	err = k.call(ctx, call{fence: fence, route: "files/" + file.SHA256, bytes: file.Bytes, reply: io.MultiWriter(out, sum)})
	if err == nil && hex.EncodeToString(sum.Sum(nil)) != file.SHA256 {
		err = fmt.Errorf("%w: file %.12s was damaged on its way", attempt.ErrUnreachable, file.SHA256)
	}
	if err = cmp.Or(err, out.Close()); err != nil {
		os.Remove(path)
		return err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.stored = append(k.stored, file.SHA256)
	return nil
}

// Scenarios implements attempt.Keeper.
func (k *keeper) Scenarios(ctx context.Context, fence attempt.Fence, w io.Writer) error {
	return k.call(ctx, call{fence: fence, route: "scenarios", reply: w})
}

// Checkpoint implements attempt.Keeper.
func (k *keeper) Checkpoint(ctx context.Context, fence attempt.Fence, saved attempt.Saved) error {
	return k.post(ctx, call{fence: fence, route: "checkpoint", pivot: saved.Pivot}, nil, saved.Path)
}

// End implements attempt.Keeper.
func (k *keeper) End(ctx context.Context, fence attempt.Fence, outcome attempt.Outcome) error {
	result := outcome.Result
	outcome.Result = ""
	line, err := json.Marshal(outcome)
	if err != nil {
		return err
	}
	return k.post(ctx, call{fence: fence, route: "end"}, append(line, '\n'), result)
}

// post sends head, and then the file at path if there is one.
func (k *keeper) post(ctx context.Context, c call, head []byte, path string) error {
	if c.body, c.reply = bytes.NewReader(head), io.Discard; path == "" {
		return k.call(ctx, c)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	c.body, c.bytes = io.MultiReader(c.body, file), info.Size()
	return k.call(ctx, c)
}

// call is one request about a lease: a POST if it has a body.
type call struct {
	fence attempt.Fence
	route string
	pivot int64
	body  io.Reader
	reply io.Writer
	// bytes is the size of its file, if that is known.
	bytes int64
}

// call tries one coordinator, and has the next call try another if this one could not serve.
func (k *keeper) call(ctx context.Context, c call) error {
	k.mu.Lock()
	turn, servers := k.turn, k.servers
	k.mu.Unlock()
	if len(servers) == 0 {
		return attempt.ErrUnreachable
	}
	err := k.send(ctx, servers[turn%len(servers)], c)
	if errors.Is(err, attempt.ErrUnreachable) && ctx.Err() == nil {
		k.mu.Lock()
		defer k.mu.Unlock()
		k.turn = max(k.turn, turn+1)
	}
	return err
}

func (k *keeper) send(ctx context.Context, server string, c call) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	patience := stallTime + time.Duration(c.bytes/slowestDisk)*time.Second
	stalled := time.AfterFunc(patience, cancel)
	defer stalled.Stop()
	moving := func(r io.Reader) io.Reader { return watchedReader{r, func() { stalled.Reset(patience) }} }

	method, body := http.MethodGet, io.Reader(nil)
	if c.body != nil {
		method, body = http.MethodPost, moving(c.body)
	}
	target := fmt.Sprintf("%s://%s/v1/leases/%s/%d/%s", k.scheme, server, url.PathEscape(c.fence.Job), c.fence.Attempt, c.route)
	request, err := http.NewRequestWithContext(ctx, method, target, body)
	if err != nil {
		return err
	}
	request.Header = http.Header{
		"Gainflow-Cluster": {k.cluster}, "Gainflow-Worker": {k.worker}, "Gainflow-Pivot": {strconv.FormatInt(c.pivot, 10)},
	}
	reply, err := k.http.Do(request)
	if err != nil {
		return fmt.Errorf("%w: %w", attempt.ErrUnreachable, err)
	}
	defer reply.Body.Close()
	if reply.StatusCode >= http.StatusMultipleChoices {
		return refusal(server, reply)
	}
	if _, err = io.Copy(c.reply, moving(reply.Body)); err != nil && !errors.As(err, new(*os.PathError)) {
		return fmt.Errorf("%w: %w", attempt.ErrUnreachable, err)
	}
	return err
}

func refusal(server string, reply *http.Response) error {
	said := client.Error{Message: reply.Status}
	_ = json.NewDecoder(io.LimitReader(reply.Body, maxErrorBytes)).Decode(&said) // the status says enough
	kind := attempt.ErrRefused
	switch code := reply.StatusCode; {
	case code == http.StatusGone:
		kind = attempt.ErrGone
	case code == http.StatusMisdirectedRequest || code >= http.StatusInternalServerError:
		kind = attempt.ErrUnreachable
	}
	return fmt.Errorf("%w: %s: %s", kind, server, said.Message)
}

// watchedReader tells of each read.
type watchedReader struct {
	io.Reader
	moved func()
}

func (r watchedReader) Read(p []byte) (int, error) {
	defer r.moved()
	return r.Reader.Read(p)
}
