package credentials

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// The files that Generate writes beside the roles' own.
const (
	AuthorityFile = "ca.pem"
	TokenFile     = "client.token"
)

const validYears = 10

// File returns the name of the role's file.
func (r Role) File() string { return string(r) + ".pem" }

// Generate writes the credentials of a new cluster into dir. The coordinators' certificate also names loopback and
// hosts, for browsers and curl. The authority's key is thrown away, so nobody can add to the set.
// If dir holds any of the files already, nothing is written, and the error is fs.ErrExist when it holds them all.
func Generate(dir string, hosts []string) error {
	files, err := issueAll(hosts)
	if err != nil {
		return err
	}
	var present []string
	for name := range files {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			present = append(present, name)
		}
	}
	if len(present) == len(files) {
		return fmt.Errorf("credentials in %s: %w", dir, fs.ErrExist)
	}
	if len(present) > 0 {
		return fmt.Errorf("%s holds %s but not a whole set of credentials: choose an empty directory", dir, slices.Min(present))
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			return err
		}
	}
	return nil
}

func issueAll(hosts []string) (map[string][]byte, error) {
	root := &x509.Certificate{
		Subject: pkix.Name{CommonName: "gainflow authority " + rand.Text()[:8]},
		IsCA:    true, BasicConstraintsValid: true, MaxPathLenZero: true, KeyUsage: x509.KeyUsageCertSign,
	}
	authority, err := issue(root, nil)
	if err != nil {
		return nil, err
	}
	token := rand.Text()
	files := map[string][]byte{AuthorityFile: authority.certificatePEM(), TokenFile: []byte(token + "\n")}
	for _, role := range []Role{Client, Worker, Coordinator} {
		leaf, err := issue(template(role, hosts), authority)
		if err != nil {
			return nil, err
		}
		key, err := x509.MarshalPKCS8PrivateKey(leaf.key)
		if err != nil {
			return nil, err
		}
		files[role.File()] = slices.Concat(leaf.certificatePEM(), authority.certificatePEM(), encode("PRIVATE KEY", key))
	}
	hash := sha256.Sum256([]byte(token))
	files[Coordinator.File()] = append(files[Coordinator.File()], encode(tokenBlock, hash[:])...)
	return files, nil
}

func template(role Role, hosts []string) *x509.Certificate {
	leaf := &x509.Certificate{
		Subject:  pkix.Name{CommonName: string(role)},
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	}
	if role != Coordinator {
		return leaf
	}
	leaf.ExtKeyUsage = append(leaf.ExtKeyUsage, x509.ExtKeyUsageServerAuth)
	for _, host := range append([]string{serverName, "localhost", "127.0.0.1", "::1"}, hosts...) {
		if ip := net.ParseIP(host); ip != nil {
			leaf.IPAddresses = append(leaf.IPAddresses, ip)
		} else {
			leaf.DNSNames = append(leaf.DNSNames, host)
		}
	}
	return leaf
}

type identity struct {
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
}

// issue signs a certificate for a new key. With no signer it signs itself.
func issue(certificate *x509.Certificate, signer *identity) (*identity, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	if signer == nil {
		signer = &identity{certificate, key}
	}
	now := time.Now()
	certificate.NotBefore, certificate.NotAfter = now.AddDate(0, 0, -1), now.AddDate(validYears, 0, 0) // clocks differ
	der, err := x509.CreateCertificate(rand.Reader, certificate, signer.certificate, key.Public(), signer.key)
	if err != nil {
		return nil, err
	}
	signed, err := x509.ParseCertificate(der)
	return &identity{signed, key}, err
}

func (i *identity) certificatePEM() []byte { return encode("CERTIFICATE", i.certificate.Raw) }

func encode(kind string, der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})
}
