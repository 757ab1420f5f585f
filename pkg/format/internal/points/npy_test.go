package points

import (
	"bytes"
	"testing"
)

// FuzzArray reaches what a zip's checksums keep the fuzzer of whole files from.
func FuzzArray(f *testing.F) {
	f.Add(append(npyHeader("<f2", "(2, 1)"), 0, 0x3c, 0, 0xfc))
	f.Add(append(npyHeader(">U1", "(1,)"), 0, 0, 0, 'a'))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := openArray(bytes.NewReader(data))
		if err != nil {
			return
		}
		if texts, err := a.texts(); err == nil && len(texts) != a.items {
			t.Errorf("%d items of %d", len(texts), a.items)
		}
	})
}
