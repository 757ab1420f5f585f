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
	"encoding/pem"
	"errors"
	"fmt"
	"os"
)

// Role is a set of rights. It is the common name of a certificate.
type Role string

// The roles of a cluster.
const (
	Client      Role = "client"      // submits jobs and reads results
	Worker      Role = "worker"      // prices arcs
	Coordinator Role = "coordinator" // does everything, and administers the cluster
)

// serverName is in the certificates of coordinators and no others. Callers check it in place of the host name.
const serverName = "coordinator.gainflow.internal"

// tokenBlock is the PEM block, in a coordinator's file, that holds the SHA-256 of the clients' token.
const tokenBlock = "GAINFLOW TOKEN HASH" //nolint:gosec // the name of a block, not a secret

// Credentials are one role's. A nil *Credentials stands for a cluster without any, and its TLS configurations are nil.
type Credentials struct {
	role      Role
	pair      tls.Certificate
	authority *x509.CertPool
	tokenHash []byte
}

// Load reads a role's file. An empty path gives nil and no error.
func Load(path string) (*Credentials, error) {
	if path == "" {
		return nil, nil //nolint:nilnil // nil is the credentials of a cluster on loopback
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("reading the credentials: %w", err)
	}
	creds, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s is not a role's file from \"gainflow credentials\", such as client.pem: %w", path, err)
	}
	return creds, nil
}

// LoadAs is Load for a process that needs one role.
func LoadAs(path string, role Role) (*Credentials, error) {
	creds, err := Load(path)
	if creds != nil && creds.role != role {
		return nil, fmt.Errorf("%s holds a %s's credentials, and a %s's are needed", path, creds.role, role)
	}
	return creds, err
}

func parse(data []byte) (*Credentials, error) {
	pair, err := tls.X509KeyPair(data, data)
	if err != nil {
		return nil, err
	}
	if len(pair.Certificate) != 2 {
		return nil, errors.New("it needs a role's certificate and the authority's")
	}
	root, err := x509.ParseCertificate(pair.Certificate[1])
	if err != nil {
		return nil, err
	}
	pair.Certificate = pair.Certificate[:1]
	creds := &Credentials{role: Role(pair.Leaf.Subject.CommonName), pair: pair, authority: x509.NewCertPool()}
	creds.authority.AddCert(root)
	for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
		if block.Type == tokenBlock {
			creds.tokenHash = block.Bytes
		}
	}
	return creds, nil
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
		role := RoleOf(&state)
		for _, admitted := range admit {
			if role == admitted {
				return nil
			}
		}
		return fmt.Errorf("the role %q may not use this port", role)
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
func (c *Credentials) AcceptsToken(token string) bool {
	hash := sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(hash[:], c.tokenHash) == 1
}
