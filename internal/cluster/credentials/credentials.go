// Package credentials makes and loads the certificates with which a cluster's parts know each other.
//
// Each role has one PEM file, with its certificate, its key and the cluster's authority. A certificate names a role,
// not a host, so the same files serve wherever the processes run.
package credentials

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"slices"
	"time"
)

// Role is a set of rights. It is the common name of a certificate.
type Role string

// The roles of a cluster.
const (
	Client      Role = "client"      // submits jobs and reads results
	Worker      Role = "worker"      // prices arcs
	Solver      Role = "solver"      // a worker that also solves the jobs that it is handed
	Coordinator Role = "coordinator" // does everything, and administers the cluster
)

// serverName is in the certificates of coordinators and no others. Callers check it in place of the host name.
const serverName = "coordinator.gainflow.internal"

// warningTime is how long before their expiry credentials are warned of.
const warningTime = 90 * 24 * time.Hour

// Credentials are one role's. A nil *Credentials stands for a cluster without any, and its TLS configurations are nil.
type Credentials struct {
	file      *roleFile
	pair      tls.Certificate
	authority *x509.CertPool
}

// Load reads a role's file. An empty path gives nil and no error.
func Load(path string) (*Credentials, error) {
	if path == "" {
		return nil, nil //nolint:nilnil // nil is the credentials of a cluster on loopback
	}
	f, err := readRoleFile(path)
	if err != nil {
		return nil, err
	}
	if end := f.certificate.NotAfter; time.Now().After(end) {
		return nil, fmt.Errorf("the credentials in %s expired on %s: make a new set", path, end.Format(time.DateOnly))
	}
	return f.credentials()
}

// LoadAs is Load for a process that needs one of these roles.
func LoadAs(path string, roles ...Role) (*Credentials, error) {
	creds, err := Load(path)
	if creds != nil && !slices.Contains(roles, creds.Role()) {
		return nil, fmt.Errorf("%s holds a %s's credentials, and a %s's are needed", path, creds.Role(), roles[0])
	}
	return creds, err
}

func (f *roleFile) credentials() (*Credentials, error) {
	own, err := f.authorities()
	if err != nil {
		return nil, err
	}
	pair := tls.Certificate{Certificate: [][]byte{f.certificate.Raw}, PrivateKey: f.key, Leaf: f.certificate}
	c := &Credentials{f, pair, x509.NewCertPool()}
	for _, authority := range slices.Concat(own, f.trusted) {
		c.authority.AddCert(authority)
	}
	return c, nil
}

// Role returns the holder's role. Without credentials, everyone has a coordinator's rights.
func (c *Credentials) Role() Role {
	if c == nil {
		return Coordinator
	}
	return c.file.role()
}

// Expires returns when the credentials stop working, or the zero time if there are none.
func (c *Credentials) Expires() time.Time {
	if c == nil {
		return time.Time{}
	}
	return c.file.certificate.NotAfter
}

// ExpiryWarning returns what to tell the holder of credentials that expire at this time, or "" while that is far off.
func ExpiryWarning(expires time.Time) string {
	if expires.IsZero() || time.Until(expires) > warningTime {
		return ""
	}
	return fmt.Sprintf("the credentials expire on %s: renew them with \"gainflow credentials DIR --rotate\"", expires.Format(time.DateOnly))
}

// ClientTLS is for calling any of a coordinator's listeners. It accepts only a coordinator of this cluster.
func (c *Credentials) ClientTLS() *tls.Config {
	if c == nil {
		return nil
	}
	return &tls.Config{MinVersion: tls.VersionTLS13, Certificates: []tls.Certificate{c.pair}, RootCAs: c.authority, ServerName: serverName}
}

// ServerTLS is for a listener that admits only these roles. It serves for calling another coordinator too.
func (c *Credentials) ServerTLS(admit ...Role) *tls.Config {
	config := c.ClientTLS()
	if config == nil {
		return nil
	}
	config.ClientCAs, config.ClientAuth = c.authority, tls.RequireAndVerifyClientCert
	config.VerifyConnection = func(state tls.ConnectionState) error {
		if role := RoleOf(&state); !slices.Contains(admit, role) {
			return fmt.Errorf("the role %q may not use this port", role)
		}
		return nil
	}
	return config
}

// HTTPS is for the HTTP listener, where a caller may show a token in place of a certificate.
func (c *Credentials) HTTPS() *tls.Config {
	if c == nil {
		return nil
	}
	return &tls.Config{
		MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{c.pair},
		ClientCAs: c.authority, ClientAuth: tls.VerifyClientCertIfGiven,
	}
}

// RoleOf returns the role that the other end of a connection has proved, or "".
func RoleOf(state *tls.ConnectionState) Role {
	if state == nil || len(state.VerifiedChains) == 0 {
		return ""
	}
	return Role(state.VerifiedChains[0][0].Subject.CommonName)
}

// AcceptsToken reports whether token is the clients'. Only a coordinator's credentials can tell.
func (c *Credentials) AcceptsToken(token string) bool { return c.knownHash(token) != nil }

func (c *Credentials) knownHash(token string) []byte {
	hash := sha256.Sum256([]byte(token))
	for _, known := range c.file.tokenHashes {
		if subtle.ConstantTimeCompare(hash[:], known) == 1 {
			return known
		}
	}
	return nil
}
