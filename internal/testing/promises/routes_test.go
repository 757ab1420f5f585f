package promises

import (
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

func request(t *testing.T, method, address, path, body string) (reply string, status int) {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, "http://"+address+path, strings.NewReader(body))
	check(t, err)
	response, err := http.DefaultClient.Do(req)
	check(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	check(t, err)
	return string(content), response.StatusCode
}

// described lists the routes in a coordinator's OpenAPI file, with their parameters, statuses and fields.
func described(t *testing.T, address string) (all []string) {
	t.Helper()
	text, _ := request(t, http.MethodGet, address, "/v1/openapi.yaml", "")
	api, err := openapi3.NewLoader().LoadFromData([]byte(text))
	check(t, err)
	for path, item := range api.Paths.Map() {
		for method, operation := range item.Operations() {
			route := method + " " + path
			for _, parameter := range append(item.Parameters, operation.Parameters...) {
				p := parameter.Value
				all = describe(all, fmt.Sprintf("%s: %s %s, required %t", route, p.In, p.Name, p.Required), p.Schema)
			}
			if body := operation.RequestBody; body != nil {
				for kind, content := range body.Value.Content {
					all = describe(all, route+": body "+kind, content.Schema)
				}
			}
			for status, response := range operation.Responses.Map() {
				all = append(all, route+": "+status)
				for kind, content := range response.Value.Content {
					all = describe(all, route+": "+status+" "+kind+" ", content.Schema)
				}
			}
		}
	}
	return all
}

// describe treats the alternatives of a schema as one, so that a reply may gain another form.
func describe(all []string, path string, ref *openapi3.SchemaRef) []string {
	if all = append(all, path); ref == nil {
		return all
	}
	schema := ref.Value
	for _, kind := range schema.Type.Slice() {
		all = append(all, path+" is "+kind)
	}
	for _, value := range schema.Enum {
		all = append(all, fmt.Sprint(path, " may be ", value))
	}
	for name, property := range schema.Properties {
		all = describe(all, path+"."+name, property)
	}
	for _, parts := range []openapi3.SchemaRefs{schema.AllOf, schema.OneOf, schema.AnyOf} {
		for _, part := range parts {
			all = describe(all, path, part)
		}
	}
	if schema.Items != nil {
		all = describe(all, path+"[]", schema.Items)
	}
	return all
}

// answered makes calls on a new cluster, and lists the status and the fields of each reply.
func answered(t *testing.T, p program, address string) (all []string) {
	t.Helper()
	for _, call := range []string{
		"POST /v1/jobs?file=a.csv&batch=b&name=n&engine=serial&time_phases=true <reservoir.csv", "GET /v1/jobs/1?wait=60s",
		"POST /v1/jobs?file=a.csv&relax=true <heatwave.csv", "GET /v1/jobs/2?wait=60s", "POST /v1/jobs?file=a.csv <README.md",
		"GET /v1/jobs?limit=1", "GET /v1/jobs/1/progress", "GET /v1/jobs/1/result", "GET /v1/jobs/2/result?nonzero=true",
		"GET /v1/jobs/1/result?format=csv&table=nodes", "GET /v1/jobs/1/problem", "POST /v1/jobs/1/cancel", "POST /v1/jobs/1/retry",
		"DELETE /v1/jobs/2", "GET /v1/jobs/2", "GET /v1/cluster", "GET /v1/discovery", "GET /v1/session", "GET /v1/backup",
		"POST /v1/coordinators/" + address + "/drain", "POST /v1/coordinators/" + address + "/resume", "GET /healthz", "GET /readyz", "GET /",
	} {
		route, file, _ := strings.Cut(call, " <")
		method, path, _ := strings.Cut(route, " ")
		if file != "" {
			file = p.read(file)
		}
		reply, status := request(t, method, address, path, file)
		call = strings.ReplaceAll(call, address, "ID")
		// How far a new job has come, and whether a short one has had its progress noted, is down to chance.
		if all = append(all, fmt.Sprint(call, ": ", status)); strings.HasPrefix(reply, "{") && file == "" {
			for _, fact := range facts(t, reply, true) {
				if !strings.Contains(fact, ".progress") {
					all = append(all, call+": "+fact)
				}
			}
		}
	}
	metrics, _ := request(t, http.MethodGet, address, "/metrics", "")
	return append(all, regexp.MustCompile(`(?m)^# TYPE .*`).FindAllString(metrics, -1)...)
}

func TestRoutes(t *testing.T) {
	released, today := programs(t)
	before, now := testenv.Coordinator(t, released.path).Address, testenv.Coordinator(t, today.path).Address
	wantKept(t, "the OpenAPI file", described(t, before), described(t, now))
	wantKept(t, "the replies", answered(t, released, before), answered(t, today, now))
}
