package api

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"testing"
	"unicode/utf8"

	"github.com/getkin/kin-openapi/openapi3"
)

func TestSpecificationHasEveryRouteAndNoOther(t *testing.T) {
	spec, err := openapi3.NewLoader().LoadFromData([]byte(specification))
	if err == nil {
		err = spec.Validate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	var described, served, describedOpen, servedOpen []string
	for path, item := range spec.Paths.Map() {
		for method, operation := range item.Operations() {
			if described = append(described, method+" "+path); operation.Security != nil {
				describedOpen = append(describedOpen, method+" "+path)
			}
		}
	}
	for _, r := range new(Server).routes() {
		if served = append(served, r.pattern); r.access == anyone {
			servedOpen = append(servedOpen, r.pattern)
		}
	}
	for _, pair := range [][2][]string{{described, served}, {describedOpen, servedOpen}} {
		slices.Sort(pair[0])
		if slices.Sort(pair[1]); !slices.Equal(pair[0], pair[1]) {
			t.Errorf("described: %q\nserved: %q", pair[0], pair[1])
		}
	}
}

func TestRequestThatAStopCutsShortIsToBeRepeated(t *testing.T) {
	life, stop := context.WithCancelCause(t.Context())
	stop(errors.New("this coordinator was removed"))
	reply := httptest.NewRecorder()
	new(Server).fail(reply, httptest.NewRequestWithContext(life, http.MethodPost, "/v1/jobs", nil), context.Cause(life))
	if reply.Code != http.StatusServiceUnavailable {
		t.Errorf("the status is %d", reply.Code)
	}
}

func FuzzQuery(f *testing.F) {
	f.Add("name=a%00b&limit=7&wait=2s&relax&state=done,queued")
	f.Fuzz(func(t *testing.T, raw string) {
		q := parseQuery(&http.Request{URL: &url.URL{RawQuery: raw}})
		selected, limit, wait := parseFilter(q), q.number("limit", 1, 1, maxPage), q.duration("wait")
		q.flag("relax")
		if q.check() == nil && (limit < 1 || limit > maxPage || wait < 0 || cleanName(selected.batch) != selected.batch) {
			t.Errorf("accepted %+v, %d, %v", selected, limit, wait)
		}
		if name := cleanName(raw); len(name) > maxNameBytes || !utf8.ValidString(name) {
			t.Errorf("cleaned to %q", name)
		}
	})
}
