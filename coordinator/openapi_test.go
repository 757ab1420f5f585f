package coordinator_test

import (
	"bytes"
	"encoding/json"
	"io"
	"mime/multipart"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
)

// curl calls the API as a script would, and holds each reply against the specification.
type curl struct {
	t       *testing.T
	address string
	spec    *openapi3.T
	router  routers.Router
	// succeeded has the operations that have.
	succeeded map[string]bool
}

func send(t *testing.T, with *http.Client, method, url string, body []byte, headers ...string) (*http.Request, *http.Response, []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(body))
	must(t, err)
	for request.Close = true; len(headers) > 0; headers = headers[2:] {
		request.Header.Set(headers[0], headers[1])
	}
	request.Host = request.Header.Get("Host")
	reply, err := with.Do(request)
	must(t, err)
	defer reply.Body.Close()
	content, err := io.ReadAll(reply.Body)
	must(t, err)
	return request, reply, content
}

func newCurl(t *testing.T, n *node) *curl {
	_, _, text := send(t, http.DefaultClient, "GET", "http://"+n.address+"/v1/openapi.yaml", nil) //nolint:bodyclose // send has
	spec, err := openapi3.NewLoader().LoadFromData(text)
	must(t, err)
	router, err := legacy.NewRouter(spec)
	must(t, err)
	return &curl{t, n.address, spec, router, map[string]bool{}}
}

func (c *curl) call(status int, line string, body []byte, headers ...string) []byte {
	c.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, reply, content := send(c.t, http.DefaultClient, method, "http://"+c.address+path, body, headers...) //nolint:bodyclose // send has
	if reply.StatusCode != status {
		c.t.Fatalf("%s: status %d, want %d: %s", line, reply.StatusCode, status, content)
	}
	route, parameters, err := c.router.FindRoute(request)
	must(c.t, err)
	input := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route},
		Status:                 status, Header: reply.Header, Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}
	if err := openapi3filter.ValidateResponse(c.t.Context(), input.SetBodyBytes(content)); err != nil {
		c.t.Errorf("%s: %v", line, err)
	}
	if status < http.StatusMultipleChoices {
		c.succeeded[route.Operation.OperationID] = true
	}
	return content
}

func decode[T any](t *testing.T, content []byte) (value T) {
	t.Helper()
	must(t, json.Unmarshal(content, &value))
	return value
}

func form(t *testing.T, namesAndContents ...string) (body []byte, contentType string) {
	var out bytes.Buffer
	w := multipart.NewWriter(&out)
	for ; len(namesAndContents) > 0; namesAndContents = namesAndContents[2:] {
		part, err := w.CreateFormFile("problem", namesAndContents[0])
		must(t, err)
		_, _ = io.WriteString(part, namesAndContents[1])
	}
	must(t, w.Close())
	return out.Bytes(), w.FormDataContentType()
}

func TestAPIKeepsToItsSpecification(t *testing.T) {
	t.Parallel()
	n := start(t)
	c := newCurl(t, n)
	c.submitAndList()
	c.changeJobs(n)
	c.administer(n)
	for path, item := range c.spec.Paths.Map() {
		for method, operation := range item.Operations() {
			if !c.succeeded[operation.OperationID] && !slices.Contains(operation.Tags, "leases") { // the workers' tests use those
				t.Errorf("%s %s was not tried", method, path)
			}
			c.compareParameters(method, path, operation)
		}
	}
}

func (c *curl) submitAndList() {
	t, small := c.t, workload.Small(c.t, 1).Content
	for range 2 {
		job := decode[client.Job](t, c.call(201, "POST /v1/jobs?name=First&priority=3", small, "Idempotency-Key", "once"))
		if job.ID != "1" || job.Name != "First" || job.Priority != 3 {
			t.Errorf("the job is %+v", job)
		}
	}
	c.call(422, "POST /v1/jobs", []byte("nonsense"))
	body, contentType := form(t, "good.gmin", string(small), "bad.gmin", "p gmin 1 1\n", "short.min", infeasible)
	c.call(400, "POST /v1/jobs", body, "Content-Type", contentType)
	c.call(400, "POST /v1/batches", body[:20], "Content-Type", contentType)
	for range 2 {
		files := decode[struct {
			Files []struct {
				Error string
				Job   *client.Job
			}
		}](t, c.call(200, "POST /v1/batches?batch=b&relax", body, "Content-Type", contentType, "Idempotency-Key", "twice")).Files
		if len(files) != 3 || !strings.Contains(files[1].Error, "bad.gmin") || files[2].Job.ID != "3" {
			t.Fatalf("the batch gives %+v", files)
		}
	}
	for _, id := range []string{"1", "2", "3"} {
		c.call(200, "GET /v1/jobs/"+id+"?wait=1m", nil)
	}
	for query, want := range map[string]string{
		"": "123", "batch=b": "23", "name=fIRST": "1", "state=queued,failed": "", "order=newest&limit=2": "32>2",
		"order=newest&after=2": "1", "after=1&limit=1": "2>2", "offset=2": "3", "offset=9": "",
	} {
		page, got := decode[client.JobPage](t, c.call(200, "GET /v1/jobs?"+query, nil)), ""
		for _, job := range page.Jobs {
			got += job.ID
		}
		if got = strings.TrimSuffix(got+">"+page.Next, ">"); got != want {
			t.Errorf("?%s lists %q, want %q", query, got, want)
		}
	}
	for _, query := range []string{"", "nonzero", "format=csv", "format=tsv&table=nodes", "format=xlsx", "format=dimacs", "format=html"} {
		if len(c.call(200, "GET /v1/jobs/1/result?"+query, nil)) == 0 {
			t.Errorf("the result for ?%s is empty", query)
		}
	}
	c.call(422, "GET /v1/jobs/1/result?format=calvin", nil)
	c.call(200, "GET /v1/jobs/1/problem", nil)
}

func (c *curl) changeJobs(n *node) {
	id := workload.Endless(c.t).Submit(c.t, n.Client)
	workload.AwaitJob(c.t, n.Client, id, "shows progress", func(j *client.Job) bool { return j.Progress != nil })
	for _, line := range []string{"GET /ID", "GET /ID/progress", "POST /ID/cancel", "GET /ID/progress", "POST /ID/retry", "POST /ID/cancel"} {
		c.call(200, strings.Replace(line, "/ID", "/v1/jobs/"+id, 1), nil)
	}
	c.call(204, "DELETE /v1/jobs/"+id, nil)
	c.call(404, "GET /v1/jobs/"+id, nil)
	c.call(409, "POST /v1/jobs/1/retry", nil)
	c.call(421, "GET /v1/jobs/1", nil, "Gainflow-Cluster", "another")
}

func (c *curl) administer(n *node) {
	other := start(c.t, joining(n))
	for _, line := range []string{
		"GET /healthz", "GET /readyz", "GET /v1/openapi.yaml", "GET /v1/discovery", "GET /v1/cluster", "GET /v1/backup",
		"GET /v1/session", "DELETE /v1/session", "POST /v1/coordinators/ID/drain", "POST /v1/coordinators/ID/resume",
		"DELETE /v1/coordinators/ID",
	} {
		c.call(200, strings.Replace(line, "ID", other.address, 1), nil)
	}
	<-other.exited
	c.call(200, "POST /v1/session", []byte(`{"token":""}`))

	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(bytes.NewReader(c.call(200, "GET /metrics", nil)))
	must(c.t, err)
	if families["gainflow_jobs_submitted_total"].GetMetric()[0].GetCounter().GetValue() != 4 ||
		families["gainflow_pivots_total"].GetMetric()[0].GetCounter().GetValue() == 0 ||
		families["go_goroutines"].GetMetric()[0].GetGauge().GetValue() == 0 ||
		(runtime.GOOS == "linux" && families["process_resident_memory_bytes"].GetMetric()[0].GetGauge().GetValue() < 1e6) ||
		families["gainflow_job_run_seconds"].GetMetric()[0].GetHistogram().GetSampleCount() < 3 {
		c.t.Errorf("the metrics are %v", families)
	}
}

// compareParameters uses the refusal of an unknown parameter, which lists those that the route takes.
func (c *curl) compareParameters(method, path string, operation *openapi3.Operation) {
	var described []string
	for _, p := range operation.Parameters {
		if p.Value.In == openapi3.ParameterInQuery {
			described = append(described, p.Value.Name)
		}
	}
	if described == nil {
		return
	}
	refusal := decode[client.Error](c.t, c.call(400, method+" "+strings.Replace(path, "{id}", "1", 1)+"?unknown=1", nil))
	_, list, _ := strings.Cut(refusal.Message, "this takes ")
	taken := strings.Split(list, ", ")
	slices.Sort(taken)
	if slices.Sort(described); !slices.Equal(taken, described) {
		c.t.Errorf("%s %s takes %v, and is described with %v", method, path, taken, described)
	}
}

func TestUnknownRoutesGetTheAPIsErrors(t *testing.T) {
	t.Parallel()
	base := "http://" + start(t).address
	for _, c := range []struct {
		method, path, allow string
		status              int
	}{
		{http.MethodGet, "/v1/nothing", "", http.StatusNotFound},
		{http.MethodPut, "/v1/jobs", "GET, POST", http.StatusMethodNotAllowed},
		{http.MethodGet, "/v1/jobs/1/cancel", "POST", http.StatusMethodNotAllowed},
	} {
		_, reply, content := send(t, http.DefaultClient, c.method, base+c.path, nil) //nolint:bodyclose // send has
		if reply.StatusCode != c.status || reply.Header.Get("Allow") != c.allow || decode[client.Error](t, content).Message == "" {
			t.Errorf("%s %s: %s, Allow %q, %s", c.method, c.path, reply.Status, reply.Header.Get("Allow"), content)
		}
	}
}
