package webpanel

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"heaviside/tnc"
)

const updateEvery = 100 * time.Millisecond

// stream sends updates until the browser leaves or stops taking them. Nothing else in this package runs by itself.
func (s *Server) stream(w http.ResponseWriter, r *http.Request) {
	// A browser sends Sec-Fetch-Site only to loopback, and no Origin for another site's image.
	// But no image asks for this.
	if r.Header.Get("Accept") != "text/event-stream" {
		http.Error(w, "This is for the page's script.", http.StatusNotAcceptable)
		return
	}
	if taken := s.viewers.take(); !taken {
		refusal := fmt.Sprintf("%d browsers are watching already, which is the most.", mostViewers)
		http.Error(w, refusal, http.StatusServiceUnavailable)
		return
	}
	defer s.viewers.release()
	w.Header().Set("Content-Type", "text/event-stream")
	v := newViewer()
	control := http.NewResponseController(w)
	ticker := time.NewTicker(updateEvery)
	defer ticker.Stop()
	renew := func(station *tnc.Station) { s.watcher.Renew(&v.snapshot, station) }
	for {
		if running := s.loop.Do(renew); !running {
			return
		}
		u := v.update()
		u.Stamp = s.stamp()
		message, err := json.Marshal(u)
		if err != nil {
			s.loop.Log().Error("cannot update the web page", "cause", err)
			return
		}
		_ = control.SetWriteDeadline(time.Now().Add(patience)) // if this fails, so does the write
		if _, err := fmt.Fprintf(w, "data: %s\n\n", message); err != nil {
			return
		}
		if err := control.Flush(); err != nil {
			return
		}
		select {
		case <-ticker.C:
		case <-r.Context().Done():
			return
		}
	}
}
