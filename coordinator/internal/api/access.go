package api

import (
	"crypto/rand"
	"encoding/json"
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
	coordinators
)

const (
	// The prefix makes a browser keep the cookie to this host and to HTTPS.
	sessionCookie = "__Host-gainflow"
	maxKeyBytes   = 128
	maxSignIn     = 1 << 10
)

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
	if cookie, err := r.Cookie(sessionCookie); err == nil && creds.AcceptsToken(cookie.Value) {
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
	}
	return nil
}

// session tells a page whether it must ask for the token.
type session struct {
	// Secured is set if the cluster has credentials.
	Secured  bool `json:"secured"`
	SignedIn bool `json:"signed_in"`
}

func (s *Server) session(_ http.ResponseWriter, r *http.Request) (any, error) {
	return session{s.config.Credentials != nil, s.authorize(r, clients) == nil}, nil
}

func (s *Server) signIn(w http.ResponseWriter, r *http.Request) (any, error) {
	var form struct {
		Token string `json:"token"`
	}
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxSignIn)).Decode(&form); err != nil {
		return nil, badRequest(`the body must be {"token": "..."}`)
	}
	if s.config.Credentials == nil {
		return session{SignedIn: true}, nil
	}
	token := strings.TrimSpace(form.Token)
	if !s.config.Credentials.AcceptsToken(token) {
		return nil, failure(http.StatusUnauthorized, "that is not the token in this cluster's client.token")
	}
	setSession(w, token, 0)
	return session{Secured: true, SignedIn: true}, nil
}

func (s *Server) signOut(w http.ResponseWriter, _ *http.Request) (any, error) {
	setSession(w, "", -1)
	secured := s.config.Credentials != nil
	return session{secured, !secured}, nil
}

func setSession(w http.ResponseWriter, token string, maxAge int) {
	http.SetCookie(w, &http.Cookie{
		Name: sessionCookie, Value: token, Path: "/", MaxAge: maxAge, Secure: true, HttpOnly: true, SameSite: http.SameSiteStrictMode,
	})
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
