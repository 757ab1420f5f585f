package credentials

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"net"
	"slices"
	"time"
)

const validYears = 10

type identity struct {
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
}

func authorityTemplate(name string, expires time.Time) *x509.Certificate {
	return &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, NotAfter: expires,
		IsCA: true, BasicConstraintsValid: true, MaxPathLenZero: true, KeyUsage: x509.KeyUsageCertSign,
	}
}

func roleTemplate(role Role, hosts []string, expires time.Time) *x509.Certificate {
	leaf := &x509.Certificate{
		Subject: pkix.Name{CommonName: string(role)}, NotAfter: expires,
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	}
	if role != Coordinator {
		return leaf
	}
	leaf.ExtKeyUsage = append(leaf.ExtKeyUsage, x509.ExtKeyUsageServerAuth)
	hosts = append([]string{serverName, "localhost", "127.0.0.1", "::1"}, hosts...)
	for i, host := range hosts {
		switch ip := net.ParseIP(host); {
		case slices.Contains(hosts[:i], host):
		case ip != nil:
			leaf.IPAddresses = append(leaf.IPAddresses, ip)
		default:
			leaf.DNSNames = append(leaf.DNSNames, host)
		}
	}
	return leaf
}

// issue signs a certificate for a new key. With no signer it signs itself.
func issue(template *x509.Certificate, signer *identity) (identity, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return identity{}, err
	}
	template.NotBefore = time.Now().AddDate(0, 0, -1) // clocks differ
	return sign(identity{template, key}, signer)
}

func sign(subject identity, signer *identity) (identity, error) {
	if signer == nil {
		signer = &subject
	}
	der, err := x509.CreateCertificate(rand.Reader, subject.certificate, signer.certificate, subject.key.Public(), signer.key)
	if err == nil {
		subject.certificate, err = x509.ParseCertificate(der)
	}
	return subject, err
}

// deputy returns the authority that vouches for solvers, which is a coordinator's own key under another name. So a
// solver can be added to a set whose authority's key is long gone, and the coordinators need no new file to know it.
// It gives the holder of that key no right that it lacked, and cannot vouch for a server.
func (f *roleFile) deputy() (identity, error) {
	template := authorityTemplate("solvers of "+f.authority.Subject.CommonName, f.certificate.NotAfter)
	template.NotBefore, template.ExtKeyUsage = f.certificate.NotBefore, []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}
	return sign(identity{template, f.key}, nil)
}

// authorities returns those of its own set that the file's holder trusts. The first vouches for coordinators.
func (f *roleFile) authorities() ([]*x509.Certificate, error) {
	if f.role() != Coordinator {
		return []*x509.Certificate{f.authority}, nil
	}
	deputy, err := f.deputy()
	return []*x509.Certificate{f.authority, deputy.certificate}, err
}
