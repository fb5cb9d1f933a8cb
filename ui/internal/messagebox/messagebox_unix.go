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

func helpers(text string) []helper {
	if runtime.GOOS == "darwin" {
		script := func(buttons, then string) []string {
			return []string{
				"osascript", "-e", "on run argv", "-e",
				`display alert "` + title + `" message (item 1 of argv) ` + buttons, "-e", then, "-e", "end run", text,
			}
		}
		return []helper{
			{
				script("", ""),
				script(`buttons {"Yes", "No"}`, `if button returned of result is "No" then error number -128`),
				0,
				1,
			},
		}
	}
	if os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") == "" {
		return nil
	}
	zenity := func(kind ...string) []string {
		return append([]string{"zenity", "--title", title, "--no-markup", "--text", text}, kind...)
	}
	marked := "<p style='white-space:pre-wrap'>" + html.EscapeString(text) + "</p>"
	notice := []string{"notify-send", "--urgency=critical", "--", title, html.EscapeString(text)}
	return []helper{
		{zenity("--warning"), zenity("--question", "--default-cancel"), 0, 1},
		{
			[]string{"kdialog", "--title", title, "--sorry", marked},
			[]string{"kdialog", "--title", title, "--warningyesno", marked},
			0,
			1,
		},
		{
			[]string{"xmessage", "-title", title, "-center", text},
			[]string{"xmessage", "-title", title, "-center", "-buttons", "Yes:10,No:11", "-default", "No", text},
			10,
			11,
		},
		{notice, notice, -1, 0},
	}
}

func show(ctx context.Context, text string, question bool) bool {
	for _, h := range helpers(text) {
		line := h.tell
		if question {
			line = h.ask
		}
		program := exec.CommandContext(ctx, line[0], line[1:]...)
		if err := program.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
			continue
		}
		if status := program.ProcessState.ExitCode(); ctx.Err() != nil || status == 0 || status == h.no ||
			status == h.yes && status > 0 {
			return ctx.Err() == nil && status == h.yes
		}
	}
	return false
}
