package nl

import (
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// Suffix is a number for each variable, or for each row.
type Suffix struct {
	Name   string
	OfRows bool
	Values []float64
}

// Sol is the content of a .sol file.
type Sol struct {
	Message string
	Code    int
	// Duals and Values are empty or complete.
	Duals, Values []float64
	Suffixes      []Suffix
}

// Write writes the answer to the model that has this header. It is text, which AMPL takes after a binary .nl too.
func (s *Sol) Write(out *text.Writer, h Header) {
	for line := range strings.Lines(s.Message) {
		// An empty line ends the message, and so does one that starts with "Options".
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "Options") {
			line = "- " + line
		}
		if line != "" {
			out.Text(line).Text("\n")
		}
	}
	options := h.options
	if len(options) == 0 {
		options = []string{"1", "1", "0"}
	}
	count := len(options)
	if h.tolerance != "" {
		count += 2
	}
	out.Text("\nOptions\n").Int(count).Text("\n").Text(strings.Join(options, "\n")).Text("\n")
	for _, n := range [...]int{h.Rows, len(s.Duals), h.Variables, len(s.Values)} {
		out.Int(n).Text("\n")
	}
	if h.tolerance != "" {
		out.Text(h.tolerance).Text("\n")
	}
	for _, values := range [...][]float64{s.Duals, s.Values} {
		for _, x := range values {
			out.Float(x + 0).Text("\n")
		}
	}
	out.Text("objno 0 ").Int(s.Code).Text("\n")
	for _, suffix := range s.Suffixes {
		suffix.write(out)
	}
}

// write lists the zeros too, since Pyomo has no value for what is left out.
func (s Suffix) write(out *text.Writer) {
	if len(s.Values) == 0 {
		return
	}
	kind := "suffix 4 " // real numbers, of variables
	if s.OfRows {
		kind = "suffix 5 "
	}
	out.Text(kind).Int(len(s.Values)).Text(" ").Int(len(s.Name) + 1).Text(" 0 0\n").Text(s.Name).Text("\n")
	for i, x := range s.Values {
		out.Int(i).Text(" ").Float(x + 0).Text("\n")
	}
}
