package main

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
)

// plot is a line chart.
type plot struct {
	title  string
	x, y   axis
	series []series
}

type axis struct {
	label string
	log   bool
}

// series is one line. Lines of one colour belong together, and a dashed one was not measured here.
type series struct {
	name   string
	colour int
	dashed bool
	x, y   []float64
}

// add leaves out a point that has no value.
func (s *series) add(x, y float64) {
	if y > 0 {
		s.x, s.y = append(s.x, x), append(s.y, y)
	}
}

// The layout of one plot, in pixels.
const (
	plotWidth, plotHeight = 440, 380
	plotLeft, plotRight   = 62, 420
	plotTop, plotBottom   = 36, 270
	legendTop             = 332
)

// colours are Okabe and Ito's, which colour-blind readers can tell apart.
var colours = [...]string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"}

func svg(plots []plot) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" `+
		`font-family="sans-serif" font-size="12" fill="#222">`+"\n", plotWidth*len(plots), plotHeight)
	out.WriteString(`<rect width="100%" height="100%" fill="#fff"/>` + "\n")
	for i, p := range plots {
		fmt.Fprintf(&out, `<g transform="translate(%d)">`+"\n", i*plotWidth)
		p.render(&out)
		out.WriteString("</g>\n")
	}
	out.WriteString("</svg>\n")
	return out.Bytes()
}

func (p plot) render(out *bytes.Buffer) {
	text := func(x, y float64, attributes, words string) {
		fmt.Fprintf(out, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(words))
	}
	var xs, ys []float64
	for _, s := range p.series {
		xs, ys = append(xs, s.x...), append(ys, s.y...)
	}
	text(plotLeft, 22, `font-size="14" font-weight="bold"`, p.title)
	if len(xs) == 0 {
		return
	}
	x, y := p.x.fit(xs, plotLeft, plotRight), p.y.fit(ys, plotBottom, plotTop)
	for _, tick := range x.ticks {
		fmt.Fprintf(out, `<path d="M%.1f %dV%d" stroke="#e2e2e2"/>`+"\n", x.place(tick), plotTop, plotBottom)
		text(x.place(tick), plotBottom+17, `text-anchor="middle"`, tickLabel(tick))
	}
	for _, tick := range y.ticks {
		fmt.Fprintf(out, `<path d="M%d %.1fH%d" stroke="#e2e2e2"/>`+"\n", plotLeft, y.place(tick), plotRight)
		text(plotLeft-7, y.place(tick)+4, `text-anchor="end"`, tickLabel(tick))
	}
	text((plotLeft+plotRight)/2, plotBottom+36, `text-anchor="middle"`, p.x.label)
	text(-(plotTop+plotBottom)/2, 16, `text-anchor="middle" transform="rotate(-90)"`, p.y.label)
	for i, s := range p.series {
		colour := colours[s.colour%len(colours)]
		stroke := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="2"`, colour)
		if s.dashed {
			stroke += ` stroke-dasharray="5 4"`
		}
		points := ""
		for k := range s.x {
			points += fmt.Sprintf("%.1f,%.1f ", x.place(s.x[k]), y.place(s.y[k]))
			fmt.Fprintf(out, `<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`+"\n", x.place(s.x[k]), y.place(s.y[k]), colour)
		}
		fmt.Fprintf(out, `<polyline points="%s" %s/>`+"\n", points, stroke)
		left, top := float64(plotLeft+i%2*185), float64(legendTop+i/2*18)
		fmt.Fprintf(out, `<path d="M%.0f %.0fh23" %s/>`+"\n", left, top-4, stroke)
		text(left+29, top, "", s.name)
	}
}

// scale puts its first tick at the pixel from, and its last at the pixel to.
type scale struct {
	log      bool
	ticks    []float64
	from, to float64
}

// fit returns a scale with round ticks that covers the values. A linear one starts at 0.
func (a axis) fit(values []float64, from, to float64) scale {
	s, most := scale{log: a.log, from: from, to: to}, slices.Max(values)
	tick := func(i float64) float64 { return math.Pow(10, math.Floor(math.Log10(slices.Min(values))+1e-9)+i) }
	if !a.log {
		step := math.Pow(10, math.Floor(math.Log10(most)))
		step *= []float64{0.2, 0.5, 0.5, 1, 1, 1, 2, 2, 2, 2, 2}[max(0, int(most/step)-1)]
		tick = func(i float64) float64 { return i * step }
	}
	for len(s.ticks) < 2 || s.ticks[len(s.ticks)-1] < most*(1-1e-9) {
		s.ticks = append(s.ticks, tick(float64(len(s.ticks))))
	}
	return s
}

func (s scale) place(value float64) float64 {
	first, last := s.ticks[0], s.ticks[len(s.ticks)-1]
	if s.log {
		value, first, last = math.Log(value), math.Log(first), math.Log(last)
	}
	return s.from + (s.to-s.from)*(value-first)/(last-first)
}

func tickLabel(x float64) string {
	suffix := ""
	if x >= 1e6 {
		x, suffix = x/1e6, "M"
	} else if x >= 1e4 {
		x, suffix = x/1e3, "k"
	}
	return strconv.FormatFloat(x, 'g', 4, 64) + suffix
}
