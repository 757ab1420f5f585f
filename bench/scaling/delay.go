package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// These addresses exist only in the two namespaces, which have no route to anywhere else.
const (
	nearHost = "10.231.0.1"
	farHost  = "10.231.0.2"
	httpAddr = nearHost + ":7400"
)

// delay compares two links that differ only in the delay of their filter, which works where netem does not.
func (b *bench) delay(ctx context.Context) error {
	problem, err := b.dense(ctx)
	if err != nil {
		return err
	}
	secrets := filepath.Join(b.scratch, "secrets")
	self, err := os.Executable()
	if _, made := output(ctx, b.gainflow, "credentials", secrets); err != nil || made != nil {
		return errors.Join(err, made)
	}
	var cold, warm [2][]trial
	var roundTrip [2][]byte
	for turn := range 2 * b.runs {
		delay := (turn + turn/2) % 2 // in milliseconds each way
		err := b.withLink(ctx, delay, func(where site) error {
			where.secrets = secrets
			return b.withCluster(ctx, where, 4, func(c *cluster) (err error) {
				if roundTrip[delay], err = output(ctx, append(where.far, self, "round-trip", httpAddr)...); err != nil {
					return err
				}
				trials, err := b.repeat(ctx, c, problem, client.RemotePricing)
				if err == nil {
					cold[delay], warm[delay] = append(cold[delay], trials[0]), append(warm[delay], trials[min(1, len(trials)-1):]...)
				}
				return err
			})
		})
		if err != nil {
			return err
		}
	}
	b.header("Added round trip", "Measured", "First solve, s", "Ratio", "Segments cached, s", "Ratio", "Pivots owed to workers")
	for delay := range cold {
		first, later := median(cold[delay], solveSeconds), median(warm[delay], solveSeconds)
		fmt.Fprintf(b.out, "| %d ms | %s | %.2f | %.2f | %.2f | %.2f | %.0f%% |\n", 2*delay, roundTrip[delay],
			first, first/median(cold[0], solveSeconds), later, later/median(warm[0], solveSeconds),
			median(cold[delay], func(t trial) float64 { return 100 * float64(t.Stats.RemotePivots) / float64(t.Stats.Pivots) }))
	}
	return nil
}

// withLink makes two namespaces whose only link passes through wirefilter, calls use, and removes them.
func (b *bench) withLink(ctx context.Context, milliseconds int, use func(site) error) error {
	near, far := fmt.Sprintf("gainflow-near-%d", os.Getpid()), fmt.Sprintf("gainflow-far-%d", os.Getpid())
	where := site{near: []string{"ip", "netns", "exec", near}, far: []string{"ip", "netns", "exec", far}, listen: httpAddr}
	socket, err := os.MkdirTemp(b.scratch, "hub")
	if err != nil {
		return err
	}
	for _, name := range []string{near, far} {
		if err := ip(ctx, "netns add "+name); err != nil {
			return err
		}
		defer ip(context.WithoutCancel(ctx), "netns delete "+name) //nolint:errcheck // nothing more can be done
	}
	if err := ip(ctx, "-n "+near+" tuntap add near mode tap", "-n "+near+" tuntap add far mode tap"); err != nil {
		return err
	}
	// Each helper has opened its device once that has a carrier. The far one may move after that.
	for _, helper := range [][]string{
		{"near", "vde_switch", "--hub", "--tap", "near", "--sock", socket},
		{"far", "wirefilter", "-v", socket + ":tap://far", "-d", fmt.Sprint(milliseconds)},
	} {
		stop, err := startHelper(ctx, slices.Concat(where.near, helper[1:]))
		if err != nil {
			return err
		}
		defer stop()
		if err := awaitCarrier(ctx, near, helper[0]); err != nil {
			return fmt.Errorf("%s: %w", helper[1], err)
		}
	}
	err = ip(ctx, "-n "+near+" link set far netns "+far, "-n "+far+" link set far up", "-n "+near+" link set lo up",
		"-n "+near+" address add "+nearHost+"/24 dev near", "-n "+far+" address add "+farHost+"/24 dev far")
	if err != nil {
		return err
	}
	return use(where)
}

func ip(ctx context.Context, lines ...string) error {
	for _, line := range lines {
		if _, err := output(ctx, strings.Fields("ip "+line)...); err != nil {
			return err
		}
	}
	return nil
}

// startHelper keeps the program's standard input open, since the vde tools end when it closes.
func startHelper(ctx context.Context, args []string) (stop func(), err error) {
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	if _, err := cmd.StdinPipe(); err != nil {
		return nil, err
	}
	return func() { _, _ = cmd.Process.Kill(), cmd.Wait() }, cmd.Start()
}

func awaitCarrier(ctx context.Context, namespace, device string) error {
	if err := ip(ctx, "-n "+namespace+" link set "+device+" up"); err != nil {
		return err
	}
	const polls, pause = 100, 50 * time.Millisecond
	for range polls {
		time.Sleep(pause)
		out, err := output(ctx, "ip", "-n", namespace, "link", "show", device)
		if err != nil || strings.Contains(string(out), "LOWER_UP") {
			return err
		}
	}
	return errors.New("it did not open its device")
}

// printRoundTrip prints the median time that it takes to connect.
func printRoundTrip(ctx context.Context, out io.Writer, address string) error {
	times := make([]time.Duration, 21)
	for i := range times {
		start := time.Now()
		conn, err := (&net.Dialer{Timeout: 5 * time.Second}).DialContext(ctx, "tcp", address)
		if err != nil {
			return err
		}
		times[i] = time.Since(start)
		if err := conn.Close(); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(out, "%.1f ms", 1000*median(times, time.Duration.Seconds))
	return err
}
