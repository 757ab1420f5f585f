package api

import (
	"crypto/rand"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/internal/cluster/credentials"
)

// access is who may call a route. A coordinator's credentials may call any.
type access int

const (
	anyone access = iota
	anyRole
	clients
	solvers
	coordinators
)

const maxKeyBytes = 128

// checkBrowser keeps other sites' pages from driving the API through the user's browser.
func (s *Server) checkBrowser(r *http.Request) error {
	// Without credentials the name matters: a page whose own name is made to resolve to loopback has the same origin.
	if host := (&url.URL{Host: r.Host}).Hostname(); s.config.Credentials == nil && !s.isOwnName(host) {
		return failure(http.StatusForbidden, "without credentials, a coordinator answers only to localhost, not to %q", host)
	}
	crossSite := failure(http.StatusForbidden, "requests from other web pages are refused")
	if origin := r.Header.Get("Origin"); origin != "" {
		if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) {
			return crossSite
		}
	}
	site := r.Header.Get("Sec-Fetch-Site")
	followsLink := r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document" && !strings.HasPrefix(r.URL.Path, "/v1/")
	if site != "" && site != "same-origin" && site != "none" && !followsLink {
		return crossSite
	}
	return nil
}

func (s *Server) isOwnName(host string) bool {
	same := func(name string) bool { return strings.EqualFold(name, host) }
	return net.ParseIP(host).IsLoopback() || same("localhost") || slices.ContainsFunc(s.config.Hosts, same)
}

// role returns what the caller has proved. On loopback without credentials, everyone has every right.
func (s *Server) role(r *http.Request) credentials.Role {
	creds := s.config.Credentials
	if creds == nil {
		return credentials.Coordinator
	}
	if role := credentials.RoleOf(r.TLS); role != "" {
		return role
	}
	if token, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); ok && creds.AcceptsToken(token) {
		return credentials.Client
	}
	if _, open := s.openSession(r); open {
		return credentials.Client
	}
	return ""
}

func (s *Server) authorize(r *http.Request, needed access) error {
	switch role := s.role(r); {
	case needed == anyone || role == credentials.Coordinator:
	case role == "":
		return failure(http.StatusUnauthorized, "this cluster needs credentials: a client certificate, or the token in client.token")
	case needed == coordinators:
		return failure(http.StatusForbidden, "a %s may not do this: it takes a coordinator's credentials", role)
	case needed == clients && role != credentials.Client:
		return failure(http.StatusForbidden, "a %s may not do this: it takes a client's credentials", role)
	case needed == solvers && role != credentials.Solver:
		return failure(http.StatusForbidden, "a %s may not do this: it takes the credentials in solver.pem", role)
	}
	return nil
}

// idempotencyKey returns the caller's key. Without one it makes one up, since the coordinator's own proposal may be repeated.
func idempotencyKey(r *http.Request) (string, error) {
	key := r.Header.Get("Idempotency-Key")
	if len(key) > maxKeyBytes || strings.ContainsFunc(key, func(c rune) bool { return c < ' ' || c > '~' }) {
		return "", badRequest("an Idempotency-Key is at most %d characters of ASCII", maxKeyBytes)
	}
	if key == "" {
		key = rand.Text()
	}
	return key, nil
}
