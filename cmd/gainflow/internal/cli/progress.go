package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/gainflow/gainflow/pkg/solver"
)

// progressDelay keeps quick work from flickering.
const progressDelay = 200 * time.Millisecond

// progressLine is one line of a terminal that is written over as work goes on. Elsewhere it shows nothing.
type progressLine struct {
	terminal *os.File

	mu      sync.Mutex
	shown   int // characters on the line
	pending *time.Timer
}

func newProgressLine(w io.Writer) *progressLine {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return &progressLine{terminal: file}
	}
	return &progressLine{}
}

// callback returns nil if there is no terminal, so that the solver need not report.
func (p *progressLine) callback() func(solver.Progress) {
	if p.terminal == nil {
		return nil
	}
	return func(at solver.Progress) {
		state := fmt.Sprintf("objective %.8g", at.Objective)
		if at.Infeasibility > 0 {
			state += fmt.Sprintf("  infeasibility %.3g", at.Infeasibility)
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		p.draw(fmt.Sprintf("%.1f s  %s  %s  %s", at.Seconds, counted(at.Pivots, "pivot"), state, at.Engine))
	}
}

// show draws the text at once, if there is a terminal.
func (p *progressLine) show(text string) {
	if p.terminal != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.draw(text)
	}
}

// showLater shows the text unless clear comes first.
func (p *progressLine) showLater(text string) {
	if p.terminal == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pending = time.AfterFunc(progressDelay, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.pending != nil {
			p.draw(text)
		}
	})
}

func (p *progressLine) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.pending != nil {
		p.pending.Stop()
		p.pending = nil
	}
	if p.shown > 0 {
		p.draw("")
		fmt.Fprint(p.terminal, "\r")
	}
}

// draw uses no escape codes, which not every Windows console knows, and never lets the line wrap.
func (p *progressLine) draw(text string) {
	line := []rune(printable(text))
	if width, _, err := term.GetSize(int(p.terminal.Fd())); err == nil && width > 0 && len(line) >= width {
		line = line[:width-1]
	}
	fmt.Fprint(p.terminal, "\r", string(line), strings.Repeat(" ", max(0, p.shown-len(line))))
	p.shown = len(line)
}
