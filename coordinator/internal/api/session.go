package api

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
)

const (
	// The prefix makes a browser keep the cookie to this host and to HTTPS.
	sessionCookie = "__Host-gainflow"
	sessionTime   = 12 * time.Hour
	maxSignIn     = 1 << 10
)

// session tells a page whether it must ask for the token.
type session struct {
	// Secured is set if the cluster has credentials.
	Secured  bool `json:"secured"`
	SignedIn bool `json:"signed_in"`
}

// endedSessions has the expiry of each session that was ended here, and that the cluster could not be told of.
type endedSessions struct {
	mu      sync.Mutex
	expires map[string]time.Time
}

func (e *endedSessions) add(s credentials.Session) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.expires == nil {
		e.expires = map[string]time.Time{}
	}
	maps.DeleteFunc(e.expires, func(_ string, end time.Time) bool { return time.Now().After(end) })
	e.expires[s.ID] = s.Expires
}

func (e *endedSessions) has(id string) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	_, found := e.expires[id]
	return found
}

// openSession returns the request's session, and whether that is in force.
func (s *Server) openSession(r *http.Request) (credentials.Session, bool) {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil || s.config.Credentials == nil {
		return credentials.Session{}, false
	}
	found, genuine := s.config.Credentials.OpenSession(cookie.Value)
	ended := func(st *state.State) bool { return st.SignedOut(found.ID) }
	return found, genuine && !s.signedOut.has(found.ID) && !(s.attached.Load() && consensus.Get(s.Node, ended))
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
	text := s.config.Credentials.NewSession(strings.TrimSpace(form.Token), time.Now().Add(sessionTime))
	if text == "" {
		return nil, failure(http.StatusUnauthorized, "that is not the token in this cluster's client.token")
	}
	setSession(w, text, 0)
	return session{Secured: true, SignedIn: true}, nil
}

// signOut also makes any copy of the cookie useless: everywhere if there is a quorum, and otherwise here.
func (s *Server) signOut(w http.ResponseWriter, r *http.Request) (any, error) {
	if open, ok := s.openSession(r); ok && !s.endEverywhere(r.Context(), open) {
		s.signedOut.add(open)
	}
	setSession(w, "", -1)
	secured := s.config.Credentials != nil
	return session{secured, !secured}, nil
}

func (s *Server) endEverywhere(ctx context.Context, open credentials.Session) bool {
	if !s.attached.Load() {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, quorumTimeout)
	defer cancel()
	_, err := s.Node.Propose(ctx, state.Command{Cluster: &state.ClusterChange{SignOut: new(state.Session(open))}})
	return err == nil && s.Node.Sync(ctx) == nil
}

func setSession(w http.ResponseWriter, text string, maxAge int) {
	http.SetCookie(w, &http.Cookie{
		Name: sessionCookie, Value: text, Path: "/", MaxAge: maxAge, Secure: true, HttpOnly: true, SameSite: http.SameSiteStrictMode,
	})
}
