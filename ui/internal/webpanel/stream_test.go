package webpanel

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestWhoeverLooksLaterSeesTheLastLinkAndThenOnlyWhatChanges(t *testing.T) {
	s := newSite(t)
	s.exchange()
	next := s.updates()
	first := next()
	if d := first.Detail; first.Palettes == nil || len(first.Rows) == 0 ||
		!strings.HasPrefix(first.Head.Parties, "N0CALL") ||
		d.Fast == nil ||
		len(d.Plot.Points) == 0 ||
		len(d.Frames) == 0 ||
		!strings.Contains(d.Lines[len(d.Lines)-1], "K0TEST is closed") {
		t.Errorf("the first update is %+v, with %+v", first.Head, d)
	}
	if second := next(); second.Palettes != nil || second.Head != nil || second.Detail != nil || second.Rows != nil {
		t.Errorf("nothing has happened, but it sends %+v", second)
	}
}

// stalled is a browser that takes nothing.
type stalled struct {
	*httptest.ResponseRecorder
	blocked, freed chan struct{}
}

func (s stalled) Write([]byte) (int, error) {
	close(s.blocked)
	<-s.freed
	return 0, http.ErrHandlerTimeout
}

func TestAStalledBrowserHoldsUpNeitherTheStationNorAnother(t *testing.T) {
	s, slow := newSite(t), stalled{httptest.NewRecorder(), make(chan struct{}), make(chan struct{})}
	defer close(slow.freed)
	request := httptest.NewRequest("GET", "/events", nil)
	request.Header.Set("Accept", "text/event-stream")
	go s.stream(slow, request)
	<-slow.blocked
	s.exchange()
	if len(s.updates()().Detail.Frames) == 0 {
		t.Error("the other browser sees no frames")
	}
}

func TestViewersAreLimitedAndNoneIsServedOnceItHasLeft(t *testing.T) {
	s := newSite(t)
	var replies []*http.Response
	for range mostViewers {
		replies = append(replies, s.watchEvents())
	}
	if last, extra := replies[mostViewers-1], s.watchEvents(); last.StatusCode != http.StatusOK ||
		extra.StatusCode != http.StatusServiceUnavailable {
		t.Errorf("the last gets %s, and one more %s", last.Status, extra.Status)
	}
	if status, text := s.ask("POST", "/do/abort", ""); status != http.StatusOK {
		t.Errorf("Abort gets %d %s", status, text)
	}
	for _, reply := range replies {
		_ = reply.Body.Close()
	}
	s.eventually("every stream has ended", func() bool { return len(s.viewers) == 0 })
}
