package api

import (
	"cmp"
	"math"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	// maxNameBytes bounds a job's name, its batch label and its file's name.
	maxNameBytes = 255
	// maxListBytes bounds the values of a parameter that may be repeated.
	maxListBytes = 8 << 10
)

// query reads a request's parameters, and keeps the first mistake for check.
type query struct {
	values url.Values
	asked  []string
	err    error
}

func parseQuery(r *http.Request) *query {
	values, err := url.ParseQuery(r.URL.RawQuery)
	q := &query{values: values}
	if err != nil {
		q.err = badRequest("the query is malformed: %v", err)
	}
	return q
}

func (q *query) refuse(name, wanted string) {
	if q.err == nil {
		q.err = badRequest("%s must be %s", name, wanted)
	}
}

// check returns the first mistake. A parameter that nobody asked for is one: a misspelt option must not pass unnoticed.
func (q *query) check() error {
	for name := range q.values {
		if q.err == nil && !slices.Contains(q.asked, name) {
			return badRequest("unknown parameter %q: this takes %s", name, strings.Join(q.asked, ", "))
		}
	}
	return q.err
}

func (q *query) text(name string) string {
	q.asked = append(q.asked, name)
	value := q.values.Get(name)
	if len(value) > maxNameBytes || !printable(value) {
		q.refuse(name, "at most "+strconv.Itoa(maxNameBytes)+" bytes of UTF-8, with no control characters")
	}
	return value
}

// choice returns one of the choices. The first is the default.
func (q *query) choice(name string, choices ...string) string {
	value := q.text(name)
	if value == "" {
		return choices[0]
	}
	if !slices.Contains(choices, value) {
		q.refuse(name, "one of "+strings.Join(choices, ", "))
	}
	return value
}

func (q *query) number(name string, fallback, least, most int) int {
	text := q.text(name)
	if text == "" {
		return fallback
	}
	value, err := strconv.Atoi(text)
	if err != nil || value < least || value > most {
		q.refuse(name, "a whole number from "+strconv.Itoa(least)+" to "+strconv.Itoa(most))
	}
	return value
}

// flag counts a bare name as true.
func (q *query) flag(name string) bool {
	text := q.text(name)
	if text == "" {
		return q.values.Has(name)
	}
	value, err := strconv.ParseBool(text)
	if err != nil {
		q.refuse(name, "true or false")
	}
	return value
}

func (q *query) duration(name string) time.Duration {
	text := q.text(name)
	if text == "" {
		return 0
	}
	value, err := time.ParseDuration(text)
	if err != nil || value < 0 {
		q.refuse(name, "a duration such as 30s")
	}
	return value
}

func (q *query) decimal(name string) float64 {
	value, err := strconv.ParseFloat(cmp.Or(q.text(name), "0"), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		q.refuse(name, "a number")
	}
	return value
}

// repeated returns the values of a parameter, one to a line.
func (q *query) repeated(name string) string {
	q.asked = append(q.asked, name)
	if all := strings.Join(q.values[name], ""); len(all) > maxListBytes || !printable(all) {
		q.refuse(name, "at most "+strconv.Itoa(maxListBytes)+" bytes of UTF-8 in all, with no control characters")
	}
	return strings.Join(q.values[name], "\n")
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

func printable(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

// options reads each of a job's options from the parameter that has its JSON name.
func (q *query) options() (o state.Options) {
	for field, value := range reflect.ValueOf(&o).Elem().Fields() {
		switch name, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
		case field.Type == reflect.TypeFor[time.Duration]():
			value.SetInt(int64(q.duration(name)))
		case value.CanInt():
			value.SetInt(int64(q.number(name, 0, 0, math.MaxInt32)))
		case value.CanFloat():
			value.SetFloat(q.decimal(name))
		case value.Kind() == reflect.Bool:
			value.SetBool(q.flag(name))
		case field.Tag.Get("query") == "lines":
			value.SetString(q.repeated(name))
		default:
			value.SetString(q.text(name))
		}
	}
	o.Pricing = cmp.Or(o.Pricing, client.AutoPricing)
	return o
}

// cleanName makes a name that came with a file fit to store and show. It keeps the end, which has the extension.
func cleanName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '_'
		}
		return r
	}, name)
	return strings.ToValidUTF8(name[max(0, len(name)-maxNameBytes):], "")
}
