//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
)

// TestInBrowser writes a screenshot to the file that MVIVM_SCREENSHOT names, if any.
func TestInBrowser(t *testing.T) {
	widetest.Only(t)
	pgtest.Require(t)
	b := newBrowser(t)
	b.call("Page.navigate", fields{"url": start(t, options{stories: 3000, rate: 40})}, nil)
	b.await(fmt.Sprintf(`document.readyState == "complete" && document.querySelectorAll("#top li").length == %d`, pageSize))
	b.do(`window.$ = (selector) => document.querySelector(selector); window.before = $("#top").innerText`)

	// A reload would lose $ and before.
	b.await(`$("#top").innerText != before`)
	b.await(`["#memory", "#database"].every((time) => /^[\d.]+ [µm]?s$/.test($(time)?.innerText))`)

	b.do(`window.button = $("#top button"); button.click()`)
	b.await(`button.isConnected && button.getAttribute("aria-pressed") == "true"`)

	b.do(fmt.Sprintf(`$("#submit input").value = %q; $("#submit button").click()`, markup))
	b.await(fmt.Sprintf(`[...document.querySelectorAll("#newest li")].some((item) => item.textContent == %q)`, markup))
	b.await(`!$("img") && document.title != "ran" && $("#submit input").value == "" && $("#trouble").innerText == ""`)
	b.await(fmt.Sprintf(`[...document.querySelectorAll("#top button")].map((button) => Number(button.innerText.slice(2)))
		.filter((votes, i, all) => i == 0 || votes <= all[i-1]).length == %d`, pageSize))

	if path := os.Getenv("MVIVM_SCREENSHOT"); path != "" {
		var shot struct{ Data []byte }
		b.call("Page.captureScreenshot", fields{}, &shot)
		if err := os.WriteFile(path, shot.Data, 0o666); err != nil {
			t.Fatal(err)
		}
	}

	b.do(`$("#submit input").value = " "; $("#submit button").click()`)
	b.await(`$("#trouble").innerText.includes("a title is")`)
}

// browser is a tab of headless Chromium, driven through the DevTools protocol on a pipe.
type browser struct {
	t        *testing.T
	commands *os.File
	answers  *bufio.Reader
	session  string
	lastID   int
}

type fields map[string]any

func newBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	profile, err := os.MkdirTemp("", "chromium")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(profile) }) // which may fail, while its last processes write
	cmd := exec.Command(path, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir="+profile, "--remote-debugging-pipe", "--window-size=1040,1000")
	if os.Geteuid() == 0 { // or it refuses to start
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	cmd.Args = append(cmd.Args, "about:blank")
	input, commands := pipe(t)
	answers, output := pipe(t)
	cmd.ExtraFiles = []*os.File{input, output}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	input.Close()
	output.Close()
	answers.SetReadDeadline(time.Now().Add(5 * time.Minute))
	t.Cleanup(func() {
		commands.Close() // at which it ends
		defer time.AfterFunc(30*time.Second, func() { cmd.Process.Kill() }).Stop()
		cmd.Wait()
	})

	b := &browser{t: t, commands: commands, answers: bufio.NewReader(answers)}
	var tab struct{ TargetID, SessionID string }
	b.call("Target.createTarget", fields{"url": "about:blank"}, &tab)
	b.call("Target.attachToTarget", fields{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	return b
}

func pipe(t *testing.T) (r, w *os.File) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		r.Close()
		w.Close()
	})
	return r, w
}

// call sends a command, and decodes its answer into result unless that is nil.
func (b *browser) call(method string, params fields, result any) {
	b.t.Helper()
	b.lastID++
	command := fields{"id": b.lastID, "method": method, "params": params}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	text, err := json.Marshal(command)
	if err == nil {
		_, err = b.commands.Write(append(text, 0))
	}
	var answer struct {
		ID            int
		Result, Error json.RawMessage
	}
	for err == nil && answer.ID != b.lastID { // events have no id
		if text, err = b.answers.ReadBytes(0); err == nil {
			err = json.Unmarshal(text[:len(text)-1], &answer)
		}
	}
	if err == nil && answer.Error == nil && result != nil {
		err = json.Unmarshal(answer.Result, result)
	}
	if err != nil || answer.Error != nil {
		b.t.Fatalf("%s: %v %s", method, err, answer.Error)
	}
}

// do runs a script in the page, and returns its value as JSON.
func (b *browser) do(script string) string {
	b.t.Helper()
	var outcome struct {
		Result           struct{ Value json.RawMessage }
		ExceptionDetails json.RawMessage
	}
	if b.call("Runtime.evaluate", fields{"expression": script}, &outcome); outcome.ExceptionDetails != nil {
		b.t.Fatalf("%s: %s", script, outcome.ExceptionDetails)
	}
	return string(outcome.Result.Value)
}

// await returns when a condition holds in the page.
func (b *browser) await(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(time.Minute); b.do(condition) != "true"; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("this never held: %s\nThe page reads %s", condition, b.do("document.body.innerText"))
		}
	}
}
