// Package webpanel serves the panel as a web page, for a station with no screen.
//
// The page is sent what to show as server-sent events, and posts its commands. Each browser is served by a goroutine
// of its own that copies snapshots, as the window does, so a slow one delays only itself.
package webpanel

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"sync"
	"time"

	"heaviside/assets"
	"heaviside/hostapi"
	"heaviside/tnc"
	"heaviside/ui/internal/readout"
)

// The limits, which docs/web.md states.
const (
	mostViewers     = 8
	mostConnections = 48
	mostHeaderBytes = 16 << 10
	mostBodyBytes   = 64
	patience        = 10 * time.Second // for a request to arrive, or a browser to take what it is sent
)

//go:embed page
var files embed.FS

// Server is off until Follow gives it a port.
type Server struct {
	loop    *tnc.Loop
	hub     *hostapi.Hub
	choose  func(tnc.Setting, string) error
	watcher readout.Watcher
	watch   sync.Once
	viewers quota
	began   time.Time // what stamps count from

	mu      sync.Mutex
	address netip.AddrPort
	allowed tnc.Networks
	http    *http.Server // nil unless it is listening
}

// New takes choose, which applies and saves a setting.
func New(loop *tnc.Loop, hub *hostapi.Hub, choose func(tnc.Setting, string) error) *Server {
	return &Server{
		loop:    loop,
		hub:     hub,
		choose:  choose,
		watcher: readout.Watcher{Hub: hub},
		viewers: make(quota, mostViewers),
		began:   time.Now(),
	}
}

// Follow listens where the settings say, and drops every browser if that or the allow-list has changed.
// It tries once for each change, and is not for the station's goroutine.
func (s *Server) Follow(settings *tnc.Settings) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	address := netip.AddrPortFrom(settings.HostAddress, uint16(settings.WebPort))
	if address == s.address && slices.Equal(settings.HostAllow, s.allowed) {
		return nil
	}
	s.shut()
	s.address = address
	if address.Port() == 0 {
		return nil
	}
	s.allowed = settings.HostAllow
	network := "tcp"
	if address.Addr().Is4() {
		network = "tcp4" // or 0.0.0.0 would take IPv6 too, which the allow-list then turns away
	}
	listener, err := net.Listen(network, address.String())
	if err != nil {
		return fmt.Errorf("cannot serve the web page on %v: %w", address, errors.Unwrap(err))
	}
	s.serve(listener)
	s.loop.Log().Info("serving the web page", "address", "http://"+address.String())
	return nil
}

func (s *Server) serve(listener net.Listener) {
	// The journal is kept from now on, so that someone who looks later sees why a link failed.
	s.watch.Do(func() { s.loop.Do(s.watcher.Start) })
	page, _ := fs.Sub(files, "page") // it is embedded
	routes := http.NewServeMux()
	routes.Handle("GET /", http.FileServerFS(page))
	routes.HandleFunc("GET /icon.png", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(assets.Icon) })
	routes.HandleFunc("GET /events", s.stream)
	routes.HandleFunc("POST /do/{what}", s.command)
	log := s.loop.Log()
	s.http = &http.Server{
		Handler:        guard(routes, ownNames(), log),
		ConnContext:    markStranger,
		ErrorLog:       slog.NewLogLogger(log.Handler(), slog.LevelDebug),
		MaxHeaderBytes: mostHeaderBytes,
		ReadTimeout:    patience,
		WriteTimeout:   patience,
		IdleTimeout:    patience,
	}
	go s.http.Serve(newGate(listener, s.allowed)) //nolint:errcheck // it ends only when it is closed
}

func (s *Server) shut() {
	if s.http != nil {
		_ = s.http.Close() // it serves no more either way
		s.http = nil
	}
}

// Close stops serving.
func (s *Server) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.shut()
}
