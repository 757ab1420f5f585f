package credentials

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"strconv"
	"strings"
	"time"
)

// Session is what a browser holds in place of the token. It is signed, so every coordinator knows it without a record,
// and it ends with the token that it was given for.
type Session struct {
	ID      string
	Expires time.Time
}

// NewSession returns the text of a session for whoever has shown the token, or "" if that is not the clients'.
func (c *Credentials) NewSession(token string, expires time.Time) string {
	hash := c.knownHash(token)
	if hash == nil {
		return ""
	}
	return c.seal(rand.Text()+"."+strconv.FormatInt(expires.Unix(), 10), hash)
}

// OpenSession returns the session with this text, if it is genuine and has not expired.
func (c *Credentials) OpenSession(text string) (Session, bool) {
	id, rest, _ := strings.Cut(text, ".")
	end, _, _ := strings.Cut(rest, ".")
	seconds, err := strconv.ParseInt(end, 10, 64)
	if expires := time.Unix(seconds, 0).UTC(); err == nil && time.Now().Before(expires) {
		for _, hash := range c.file.tokenHashes {
			if hmac.Equal([]byte(text), []byte(c.seal(id+"."+end, hash))) {
				return Session{id, expires}, true
			}
		}
	}
	return Session{}, false
}

// seal appends a signature that takes both the coordinators' key and the token's hash.
func (c *Credentials) seal(claim string, tokenHash []byte) string {
	key, _ := c.file.key.Bytes() // it was parsed, and so is valid
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte("gainflow session\x00" + string(tokenHash) + claim))
	return claim + "." + base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}
