package webpanel

import (
	"net/http"
	"strings"
	"testing"
)

func TestATapThatHasWaitedTransmitsNothingButCanStillAbort(t *testing.T) {
	s := newSite(t)
	for what, want := range map[string]int{"two-tone": http.StatusUnprocessableEntity, "id": http.StatusUnprocessableEntity, "abort": http.StatusOK} {
		if status, text := s.ask("POST", "/do/"+what, "", "Heaviside-Stamp", "-5000"); status != want {
			t.Errorf("%s gets %d %q", what, status, text)
		}
	}
}

func TestThePageWorksBehindAProxyThatAddsTLS(t *testing.T) {
	s := newSite(t)
	if status, text := s.ask("POST",
		"/do/abort", "", "Origin", strings.Replace(s.url, "http", "https", 1)); status != http.StatusOK {
		t.Error(status, text)
	}
}
