package backup

import (
	"archive/tar"
	"bytes"
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/coordinator/internal/store"
)

func archive(tb testing.TB, namesAndContents ...string) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for i := 0; i < len(namesAndContents); i += 2 {
		content := namesAndContents[i+1]
		if err := add(w, namesAndContents[i], int64(len(content)), strings.NewReader(content)); err != nil {
			tb.Fatal(err)
		}
	}
	w.Close()
	return out.Bytes()
}

func read(tb testing.TB, data []byte) (*store.Store, error) {
	files, err := store.Open(tb.TempDir())
	if err != nil {
		tb.Fatal(err)
	}
	_, err = Read(bytes.NewReader(data), files)
	return files, err
}

func sound(tb testing.TB, content string) []byte {
	return archive(tb, fmt.Sprintf("files/%x", sha256.Sum256([]byte("content"))), content, stateName, `{"version":1}`)
}

func TestDamagedArchivesAreRefused(t *testing.T) {
	if files, err := read(t, sound(t, "content")); err != nil || len(files.Files()) != 1 {
		t.Fatal(err)
	}
	for want, data := range map[string][]byte{
		"checksum":           sound(t, "Content"),
		"not a whole backup": sound(t, "content")[:1024],
		"not a backup":       archive(t, "files/../../outside", "content"),
		"version 9":          archive(t, stateName, `{"version":9}`),
		"damaged at job 1":   archive(t, stateName, `{"version":1,"jobs":1}`),
	} {
		if _, err := read(t, data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sound(f, "content"))
	f.Fuzz(func(t *testing.T, data []byte) {
		files, _ := read(t, data)
		for _, file := range files.Files() {
			if _, err := files.Path(file); err != nil {
				t.Error(err)
			}
		}
	})
}
