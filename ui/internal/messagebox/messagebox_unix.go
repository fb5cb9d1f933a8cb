//go:build unix

package messagebox

import (
	"context"
	"errors"
	"html"
	"os"
	"os/exec"
	"runtime"
)

// helper is a program that shows a box. The text is only ever an argument of its own.
type helper struct {
	tell, ask []string
	// yes and no are exit statuses. Any other means that it could not show the box.
	yes, no int
}

// helpers are in the order that they are tried.
func helpers(text string) []helper {
	if runtime.GOOS == "darwin" {
		return []helper{appleScript(text)}
	}
	hasDisplay := os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != ""
	if !hasDisplay {
		return nil
	}
	return []helper{zenity(text), kdialog(text), xmessage(text), notification(text)}
}

func appleScript(text string) helper {
	script := func(buttons, then string) []string {
		alert := `display alert "` + title + `" message (item 1 of argv) ` + buttons
		return []string{"osascript", "-e", "on run argv", "-e", alert, "-e", then, "-e", "end run", text}
	}
	return helper{
		tell: script("", ""),
		ask:  script(`buttons {"Yes", "No"}`, `if button returned of result is "No" then error number -128`),
		yes:  0,
		no:   1,
	}
}

func zenity(text string) helper {
	line := func(kind ...string) []string {
		return append([]string{"zenity", "--title", title, "--no-markup", "--text", text}, kind...)
	}
	return helper{tell: line("--warning"), ask: line("--question", "--default-cancel"), yes: 0, no: 1}
}

func kdialog(text string) helper {
	marked := "<p style='white-space:pre-wrap'>" + html.EscapeString(text) + "</p>"
	return helper{
		tell: []string{"kdialog", "--title", title, "--sorry", marked},
		ask:  []string{"kdialog", "--title", title, "--warningyesno", marked},
		yes:  0,
		no:   1,
	}
}

func xmessage(text string) helper {
	return helper{
		tell: []string{"xmessage", "-title", title, "-center", text},
		ask:  []string{"xmessage", "-title", title, "-center", "-buttons", "Yes:10,No:11", "-default", "No", text},
		yes:  10,
		no:   11,
	}
}

// notification has no buttons, so its answer is always no.
func notification(text string) helper {
	line := []string{"notify-send", "--urgency=critical", "--", title, html.EscapeString(text)}
	return helper{tell: line, ask: line, yes: -1, no: 0}
}

func show(ctx context.Context, text string, question bool) (yes bool) {
	for _, h := range helpers(text) {
		line := h.tell
		if question {
			line = h.ask
		}
		program := exec.CommandContext(ctx, line[0], line[1:]...)
		err := program.Run()
		started := err == nil || errors.As(err, new(*exec.ExitError))
		if !started {
			continue
		}
		status := program.ProcessState.ExitCode()
		switch {
		case ctx.Err() != nil:
			return false
		case status < 0: // it was killed, so the next may do better
		case status == h.yes:
			return true
		case status == h.no, status == 0:
			return false
		}
	}
	return false
}
