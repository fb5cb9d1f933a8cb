package webpanel

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"heaviside/dsp/channel"
	"heaviside/hostapi"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/tnc/sim"
)

// site is a station that serves the page, with a practice station at the far end.
type site struct {
	*Server
	t        *testing.T
	live     *sim.Live
	settings tnc.Settings
	url      string
	saved    chan string
}

// newSite leaves the test to move the air.
func newSite(t *testing.T) *site { return newSiteAt(t, 0) }

// newSiteAt runs the air at some multiple of real time.
func newSiteAt(t *testing.T, speed int) *site {
	t.Helper()
	config := sim.Config{
		Path: channel.Conditions{Noise: 1e-3, Offset: 20},
		A:    tnc.DefaultSettings(),
		B:    tnc.DefaultSettings(),
	}
	config.A.MyCall, config.B.MyCall, config.A.Radio.Keying.Method = sim.DemoCall, sim.PracticeCall, rig.ByVOX
	pair := sim.NewPair(config)
	sim.Practise(pair.B)
	s := &site{t: t, live: pair.Live(), settings: config.A, saved: make(chan string, 100)}
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { s.live.Run(ctx, speed) })
	hub := hostapi.NewHub(s.live.A, hostapi.Hooks{})
	s.Server = New(s.live.A, hub, func(setting tnc.Setting, value string) error {
		_, err := hub.Command(setting.Name + " " + value)
		s.saved <- value
		return err
	})
	t.Cleanup(func() { s.Close(); stop(); running.Wait() })
	listener := listen(t)
	s.serve(listener)
	s.url = "http://" + listener.Addr().String()
	return s
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	ardoptest.Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func (s *site) status() (status tnc.Status) {
	s.loop.Do(func(station *tnc.Station) { status = station.Status() })
	return status
}

func (s *site) drive() (level tnc.Percent) {
	s.loop.Do(func(station *tnc.Station) { level = station.Settings().Drive })
	return level
}

// open takes headers as pairs of a name and a value.
func (s *site) open(method, path, body string, headers ...string) *http.Response {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	ardoptest.Must(s.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
		if headers[i] == "Host" {
			request.Host = headers[i+1]
		}
	}
	reply, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	ardoptest.Must(s.t, err)
	s.t.Cleanup(func() { _ = reply.Body.Close() })
	return reply
}

func (s *site) ask(method, path, body string, headers ...string) (status int, text string) {
	s.t.Helper()
	reply := s.open(method, path, body, headers...)
	raw, err := io.ReadAll(io.LimitReader(reply.Body, 1<<14))
	ardoptest.Must(s.t, err)
	return reply.StatusCode, string(raw)
}

func (s *site) watchEvents() *http.Response {
	return s.open("GET", "/events", "", "Accept", "text/event-stream")
}

// updates returns a function that waits for the next.
func (s *site) updates() func() update {
	lines := bufio.NewReader(s.watchEvents().Body)
	return func() (u update) {
		s.t.Helper()
		for {
			line, err := lines.ReadString('\n')
			ardoptest.Must(s.t, err)
			if data, found := strings.CutPrefix(line, "data: "); found {
				ardoptest.Must(s.t, json.Unmarshal([]byte(data), &u))
				return u
			}
		}
	}
}

func (s *site) eventually(what string, holds func() bool) {
	s.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatal("never: " + what)
		}
	}
}

// exchange runs the demo's link to its end, on air that the test moves.
func (s *site) exchange() {
	s.t.Helper()
	var x *sim.Exchange
	s.loop.Do(func(station *tnc.Station) { x = sim.StartExchange(station, func(string) {}) })
	for step, done := 0, false; !done; step++ {
		s.live.Step()
		s.loop.Do(func(*tnc.Station) { done = x.Done })
		if step > 10_000 {
			s.t.Fatal("the link never ended")
		}
	}
	ardoptest.Must(s.t, x.Err)
}
