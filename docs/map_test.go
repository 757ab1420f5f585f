package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestArchitectureMapMatchesTheFolders(t *testing.T) {
	text, err := os.ReadFile("architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, floors, _ := strings.Cut(string(text), "## Floors")
	floors, _, _ = strings.Cut(floors, "\n## ")
	var mapped []string
	group := ""
	for _, name := range regexp.MustCompile("`([a-z/]+)`(:| is for)?").FindAllStringSubmatch(floors, -1) {
		switch path := strings.TrimSuffix(name[1], "/"); {
		case name[2] != "":
			group = path
		case strings.Contains(name[1], "/") || slices.Contains([]string{"coordinator", "worker", "protocol"}, path):
			mapped = append(mapped, path)
		default:
			mapped = append(mapped, group+"/"+path)
		}
	}
	for _, path := range mapped {
		if _, err := os.Stat("../" + path); err != nil {
			t.Errorf("the map has %s: %v", path, err)
		}
	}
	for _, pattern := range []string{"../pkg/*/*.go", "../internal/*/*.go", "../internal/*/*/*.go"} {
		files, _ := filepath.Glob(pattern) // it is well formed
		for _, file := range files {
			dir := strings.TrimPrefix(filepath.ToSlash(filepath.Dir(file)), "../")
			if !slices.ContainsFunc(mapped, func(path string) bool { return path != "pkg" && strings.HasPrefix(dir+"/", path+"/") }) {
				t.Errorf("the map lacks %s", dir)
				mapped = append(mapped, dir)
			}
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob("*.md") // the pattern is well formed
	for _, page := range append(pages, "../README.md", "../CONTRIBUTING.md", "../examples/README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(#[\w-]+)?\)`).FindAllStringSubmatch(string(text), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil || (link[2] != "" && !slices.Contains(anchors(target), link[2])) {
				t.Errorf("%s links to %s%s, which is not there", page, link[1], link[2])
			}
		}
	}
}

func anchors(page string) (found []string) {
	text, _ := os.ReadFile(page) // without it there are none
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*?)\r?$`).FindAllStringSubmatch(string(text), -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		found = append(found, "#"+strings.ReplaceAll(words, " ", "-"))
	}
	return found
}
