package webpanel

import (
	"net/http"
	"strings"
	"testing"
)

func TestOnlyThePagesOwnCommandsAreTaken(t *testing.T) {
	s := newSite(t)
	for _, c := range []struct {
		method, path, body string
		status             int
		text               string
	}{
		{"POST", "/do/try-drive", "40", http.StatusOK, ""},
		{"POST", "/do/try-drive", "101", http.StatusUnprocessableEntity, "0 to 100"},
		{"POST", "/do/try-drive", "", http.StatusUnprocessableEntity, ""},
		{"POST", "/do/try-drive", "50\rSENDID", http.StatusUnprocessableEntity, ""},
		{"POST", "/do/drive", strings.Repeat("0", mostBodyBytes+1), http.StatusRequestEntityTooLarge, "64 bytes"},
		{"POST", "/do/SENDID", "", http.StatusNotFound, "no such"},
		{"GET", "/do/id", "", http.StatusNotFound, ""},
	} {
		if status, text := s.ask(c.method, c.path, c.body); status != c.status || !strings.Contains(text, c.text) {
			t.Errorf("%+v gets %d %q", c, status, text)
		}
	}
	for range 20 {
		s.live.Step()
	}
	if s.drive() != 40 || len(s.saved) != 0 || s.status().Sent != "" {
		t.Errorf("the level is %d, %d were saved, and it sent %q", s.drive(), len(s.saved), s.status().Sent)
	}
}
