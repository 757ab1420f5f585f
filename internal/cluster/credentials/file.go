package credentials

import (
	"crypto/ecdsa"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"slices"
)

// These PEM blocks are gainflow's own. Other programs pass over them, and so does a release that lacks one.
const (
	// tokenBlock, in a coordinator's file, holds the SHA-256 of a clients' token.
	tokenBlock = "GAINFLOW TOKEN HASH" //nolint:gosec // the name of a block, not a secret
	// trustBlock holds an authority that is trusted for the time of a rotation.
	trustBlock = "GAINFLOW TRUSTED AUTHORITY"
)

// roleFile is the content of one role's file.
type roleFile struct {
	identity
	// authority vouches for the coordinators of the file's own set.
	authority *x509.Certificate
	trusted   []*x509.Certificate
	// tokenHashes ends with the latest, which is the one that release 1 reads.
	tokenHashes [][]byte
}

func readRoleFile(path string) (*roleFile, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("reading the credentials: %w", err)
	}
	f, err := parseRoleFile(data)
	if err != nil {
		return nil, fmt.Errorf("%s is not a role's file from \"gainflow credentials\", such as client.pem: %w", path, err)
	}
	return f, nil
}

func parseRoleFile(data []byte) (*roleFile, error) {
	pair, err := tls.X509KeyPair(data, data)
	if err != nil {
		return nil, err
	}
	key, ok := pair.PrivateKey.(*ecdsa.PrivateKey)
	if !ok || len(pair.Certificate) != 2 {
		return nil, errors.New("it needs a role's certificate, its ECDSA key and the authority's certificate")
	}
	f := &roleFile{identity: identity{pair.Leaf, key}}
	if f.authority, err = x509.ParseCertificate(pair.Certificate[1]); err != nil {
		return nil, err
	}
	for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
		switch block.Type {
		case tokenBlock:
			f.tokenHashes = append(f.tokenHashes, block.Bytes)
		case trustBlock:
			other, err := x509.ParseCertificate(block.Bytes)
			if err != nil {
				return nil, err
			}
			f.trusted = append(f.trusted, other)
		}
	}
	return f, nil
}

func (f *roleFile) role() Role { return Role(f.certificate.Subject.CommonName) }

func (f *roleFile) encode() ([]byte, error) {
	key, err := x509.MarshalPKCS8PrivateKey(f.key)
	data := slices.Concat(encodeCertificates(f.certificate, f.authority), encodeBlock("PRIVATE KEY", key))
	for _, other := range f.trusted {
		data = append(data, encodeBlock(trustBlock, other.Raw)...)
	}
	for _, hash := range f.tokenHashes {
		data = append(data, encodeBlock(tokenBlock, hash)...)
	}
	return data, err
}

func encodeCertificates(certificates ...*x509.Certificate) (data []byte) {
	for _, c := range certificates {
		data = append(data, encodeBlock("CERTIFICATE", c.Raw)...)
	}
	return data
}

func encodeBlock(kind string, der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})
}
