package credentials

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gainflow/gainflow/internal/system/atomicfile"
)

// The files that Generate writes beside the roles' own.
const (
	AuthorityFile = "ca.pem"
	// CallersFile has every authority that vouches for a caller, which an external NATS must trust.
	CallersFile = "callers.pem"
	TokenFile   = "client.token"
)

// File returns the name of the role's file.
func (r Role) File() string { return string(r) + ".pem" }

// set is a cluster's credentials.
type set map[Role]*roleFile

// roles are in the order of writing. The coordinator's file says how far a rotation is, and so comes last.
func roles() []Role { return []Role{Client, Worker, Solver, Coordinator} }

// Generate writes the credentials of a new cluster into dir. The coordinators' certificate also names loopback and
// hosts, for browsers and curl. The authority's key is thrown away.
// If dir holds any of the files already, nothing is written, and the error is fs.ErrExist when it holds a set.
func Generate(dir string, hosts []string) error {
	needed := []string{AuthorityFile, Client.File(), TokenFile, Coordinator.File(), Worker.File()}
	present := slices.DeleteFunc(append(slices.Clone(needed), Solver.File(), CallersFile), func(name string) bool { return !holds(dir, name) })
	if len(present) >= len(needed) && slices.Equal(present[:len(needed)], needed) {
		return fmt.Errorf("credentials in %s: %w", dir, fs.ErrExist)
	}
	if len(present) > 0 {
		return fmt.Errorf("%s holds %s but not a whole set of credentials: choose an empty directory", dir, present[0])
	}
	s, err := newSet(hosts, time.Now().AddDate(validYears, 0, 0))
	if err == nil {
		err = s.writeWithNewToken(dir)
	}
	return err
}

// AddSolver gives a set that was made without them solver.pem and callers.pem, and reports whether it did. It needs
// only coordinator.pem, and changes no other file.
func AddSolver(dir string) (added bool, err error) {
	if holds(dir, Solver.File()) || !holds(dir, Coordinator.File()) {
		return false, nil
	}
	s := set{}
	if s[Coordinator], err = readRole(dir, Coordinator); err != nil {
		return false, err
	}
	if err := s.addSolver(); err != nil {
		return false, err
	}
	return true, errors.Join(s.writeRole(dir, Solver), s.writeCallers(dir))
}

func holds(dir, name string) bool {
	_, err := os.Lstat(filepath.Join(dir, name))
	return err == nil
}

func newSet(hosts []string, expires time.Time) (set, error) {
	authority, err := issue(authorityTemplate("gainflow authority "+rand.Text()[:8], expires), nil)
	if err != nil {
		return nil, err
	}
	s := set{}
	for _, role := range []Role{Client, Worker, Coordinator} {
		leaf, err := issue(roleTemplate(role, hosts, expires), &authority)
		if err != nil {
			return nil, err
		}
		s[role] = &roleFile{identity: leaf, authority: authority.certificate}
	}
	return s, s.addSolver()
}

func (s set) addSolver() error {
	c := s[Coordinator]
	deputy, err := c.deputy()
	if err != nil {
		return err
	}
	leaf, err := issue(roleTemplate(Solver, nil, c.certificate.NotAfter), &deputy)
	s[Solver] = &roleFile{identity: leaf, authority: c.authority, trusted: forServers(c.trusted)}
	return err
}

// forServers leaves out the deputies.
func forServers(authorities []*x509.Certificate) []*x509.Certificate {
	return slices.DeleteFunc(slices.Clone(authorities), func(c *x509.Certificate) bool { return len(c.ExtKeyUsage) > 0 })
}

func readRole(dir string, role Role) (*roleFile, error) {
	path := filepath.Join(dir, role.File())
	f, err := readRoleFile(path)
	if err == nil && f.role() != role {
		return nil, fmt.Errorf("%s holds a %s's credentials", path, f.role())
	}
	return f, err
}

func readSet(dir string) (s set, err error) {
	s = set{}
	for _, role := range roles() {
		if s[role], err = readRole(dir, role); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// writeWithNewToken leaves the tokens that the coordinators accepted before in force.
func (s set) writeWithNewToken(dir string) error {
	token := rand.Text()
	hash := sha256.Sum256([]byte(token))
	s[Coordinator].tokenHashes = append(s[Coordinator].tokenHashes, hash[:])
	if err := s.write(dir); err != nil {
		return err
	}
	return writeSecret(dir, TokenFile, []byte(token+"\n"))
}

func (s set) write(dir string) error {
	c := s[Coordinator]
	err := os.MkdirAll(dir, 0o700)
	if err == nil {
		servers := append([]*x509.Certificate{c.authority}, forServers(c.trusted)...)
		err = errors.Join(writeSecret(dir, AuthorityFile, encodeCertificates(servers...)), s.writeCallers(dir))
	}
	for _, role := range roles() {
		if err == nil {
			err = s.writeRole(dir, role)
		}
	}
	return err
}

func (s set) writeCallers(dir string) error {
	own, err := s[Coordinator].authorities()
	if err != nil {
		return err
	}
	return writeSecret(dir, CallersFile, encodeCertificates(slices.Concat(own, s[Coordinator].trusted)...))
}

func (s set) writeRole(dir string, role Role) error {
	data, err := s[role].encode()
	if err != nil {
		return err
	}
	return writeSecret(dir, role.File(), data)
}

func writeSecret(dir, name string, content []byte) error {
	return atomicfile.Write(filepath.Join(dir, name), func(f *os.File) error {
		err := f.Chmod(0o600)
		if err == nil {
			_, err = f.Write(content)
		}
		return err
	})
}
