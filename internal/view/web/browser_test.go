package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

// patience is long, since the machine may be busy with other tests.
const patience = time.Minute

// browser is a tab in Chromium. Its test fails if the page throws, or breaks its own security policy.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	testenv.Long(t)
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.NoSandbox, chromedp.IgnoreCertErrors)
	ctx, closeBrowser := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message, err := range messages {
			if err == nil && message.Source != "network" && (message.IsException() || message.Type == "error") {
				t.Errorf("the console says: %v (%s:%d)", message, message.URL, message.Line+1)
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		closeBrowser()
		listening.Wait()
	})
	b := &browser{t, ctx}
	b.do(chromedp.EmulateViewport(1280, 800))
	return b
}

func run[T any](b *browser, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, 2*patience)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	run(b, chromedp.Steps(steps...))
}

// script fills in a JavaScript expression's %s with literals.
func script(expression string, values ...string) string {
	literals := make([]any, len(values))
	for i, value := range values {
		literals[i], _ = json.Marshal(value)
	}
	return fmt.Sprintf(expression, literals...)
}

// until waits for a JavaScript expression to be true.
func (b *browser) until(expression string, values ...string) {
	b.t.Helper()
	expression = script(expression, values...)
	for deadline := time.Now().Add(patience); !run(b, chromedp.Evaluate[bool]("Boolean("+expression+")")); {
		if time.Now().After(deadline) {
			b.t.Fatalf("never true: %s\nThe page says:\n%s", expression, run(b, chromedp.Evaluate[string]("document.body.innerText")))
		}
		time.Sleep(20 * time.Millisecond)
	}
}

const withText = `[...document.querySelectorAll(%s)].find((e) => (e.innerText ?? e.textContent).replace(/\s+/g, " ").includes(%s))`

// sees waits for an element with this text in it. The cells of a row are parted by single spaces.
func (b *browser) sees(selector, text string) {
	b.t.Helper()
	b.until(withText, selector, text)
}

func (b *browser) counts(selector string, want int) {
	b.t.Helper()
	b.until(`document.querySelectorAll(%s).length === `+fmt.Sprint(want), selector)
}

// press works a control as a user without a mouse does. It fails if the control cannot take the focus.
func (b *browser) press(selector, text string) {
	b.t.Helper()
	b.until(`((e) => e && (e.focus(), e.tabIndex >= 0 && document.activeElement === e))(`+withText+`)`, selector, text)
	b.do(chromedp.KeyEvent("\r"))
}

// search types over whatever is in the search box.
func (b *browser) search(text string) {
	b.t.Helper()
	b.until(`document.querySelector("input[type=search]") && !document.activeElement.blur()`)
	b.do(chromedp.KeyEvent("/\b" + text))
}

// checkLook checks the page wide and light, and then narrow and dark. If GAINFLOW_SCREENSHOTS names a directory, it
// leaves a picture of each there.
func (b *browser) checkLook(name string) {
	b.t.Helper()
	for _, look := range []struct {
		scheme, ground string
		width          int64
	}{{"dark", "rgb(14, 20, 23)", 375}, {"light", "rgb(244, 246, 247)", 1280}} {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: look.scheme}}
		if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
			b.t.Fatal(err)
		}
		b.do(chromedp.EmulateViewport(look.width, 800))
		b.until(`getComputedStyle(document.documentElement).backgroundColor === %s`, look.ground)
		b.until(`document.documentElement.scrollWidth <= innerWidth && innerWidth === ` + fmt.Sprint(look.width))
		if dir := os.Getenv("GAINFLOW_SCREENSHOTS"); dir != "" {
			time.Sleep(200 * time.Millisecond)
			writeFile(b.t, filepath.Join(dir, name+"-"+look.scheme+".png"), string(run(b, chromedp.FullScreenshot(100))))
		}
	}
	b.until(`[...document.querySelectorAll("input:not([hidden]), button, a")].every((e) => e.textContent || e.ariaLabel || e.labels?.length)`)
	b.until(`performance.getEntriesByType("resource").every((r) => r.name.startsWith(location.origin))`)
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// markup would show as an element of the class "injected" if it were not kept as text.
const markup = `</title></script><img class=injected src=x><script>throw 1</script>`

func markupModel() string {
	return strings.ReplaceAll("name,from,to,cost,capacity\n@a,@,b,1,5\nc,@,b,2,\n\nnode,supply\n@,7\nb,-7\n", "@", markup)
}

func example(t *testing.T, name string) string {
	return filepath.Join(testenv.Checkout(t), "examples", name)
}
