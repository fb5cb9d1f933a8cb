package cli

import (
	"context"
	"strings"
	"testing"
)

// boxDesktop has no window, but a message box.
type boxDesktop struct {
	fakeDesktop
	ask func(question string) bool
}

func (d boxDesktop) Ask(_ context.Context, question string) bool { return d.ask(question) }

func TestWithNoWindowAMessageBoxSaysWhyAndOffersToQuit(t *testing.T) {
	port, asked := freePort(), ""
	got := runOn(t, boxDesktop{ask: func(question string) bool { asked = question; return true }}, nil, "--port", port)
	if got.status != 0 || !strings.Contains(asked, "there is no display") || !strings.Contains(asked, port) {
		t.Errorf("it asked %q: %+v", asked, got)
	}
	var alerts []error
	runOn(t, boxDesktop{fakeDesktop: fakeDesktop{alerts: &alerts}}, nil, "--ptt", "RTS")
	if len(alerts) != 1 {
		t.Errorf("a failure to start was shown %d times", len(alerts))
	}
}
